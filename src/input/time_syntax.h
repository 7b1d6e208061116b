// Which fields are times.
#pragma once

#include <string>

#include "graph/times.h"

namespace trilith {

/// A decimal number in billionths, rounded to the nearest. Its size is below 10^20.
std::optional<int128_t> parse_billionths(std::string_view field);

/// A number or an ISO 8601 date; or, with a `format`, a date as strptime reads it. There %f stands
/// for the digits of a fraction of a second.
std::optional<Moment> parse_time(std::string_view field, const std::string& format = "");

/// The flags that would read a date such as 03/04/2025, with its readings. Empty for other text.
std::string readings_of_date(std::string_view field);

/// What is wrong with a field that is no time.
std::string time_fault(std::string_view field, const std::string& format);

}  // namespace trilith
