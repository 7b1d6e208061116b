// The words of a date, in the languages and with the marks that people write it in.
#pragma once

#include <string_view>
#include <vector>

namespace trilith {

/// Its day, month and year in their order, also where they run together as in 04Mar2025. A day of
/// the week and words such as "of" are left out.
std::vector<std::string_view> parts_of_day(std::string_view text);
/// As the date library reads it. Any other word stays as it is.
std::string_view month_in_english(std::string_view word);

}  // namespace trilith
