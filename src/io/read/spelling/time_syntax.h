// Which fields are times.
#pragma once

#include <string>

#include "graph/times.h"
#include "io/read/table/cell.h"

namespace trilith {

/// How the dates of a column are spelt.
struct DateStyle {
    /// As --time-format gives it. If it is empty, any common spelling is read.
    std::string format = {};
    /// A bit for each order that a date such as 03/04/05 may have: day, month or year first.
    uint8_t orders = 7;

    bool operator==(const DateStyle&) const = default;
};

/// Keeps the orders that all dates among the cells allow, and of those the ones of `before`.
uint8_t orders_of_dates(std::span<const Cell> cells, uint8_t before);

/// Throws a UsageError for a --time-format that cannot be honoured.
void check_time_format(std::string_view format);

/// A decimal number in billionths, rounded to the nearest. Its size is below 10^20.
std::optional<int128_t> parse_billionths(std::string_view field);

/// A number, or a date that has just one reading.
std::optional<Moment> parse_time(std::string_view field, const DateStyle& style = {});

/// What is wrong with a field that is no time.
RowFault time_fault(std::string_view field, const DateStyle& style);

/// Whether it has a date or a time of day, in any order and whatever follows.
bool looks_like_date(std::string_view field);

}  // namespace trilith
