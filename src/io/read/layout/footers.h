// The lines with which reports and SQL clients end a table. Among names they would pass for edges.
#pragma once

#include "io/read/text/fields.h"

namespace trilith {

/// The cells with which reports mark their sums, in the usual spelling. They may stand in any row.
inline constexpr std::string_view kSumLabels =
    "Subtotal|SUBTOTAL|Sub-total|Sub Total|Grand "
    "Total|Zwischensumme|Gesamtergebnis|(all)|Total|TOTAL|Summe";

/// As in "Grand Total".
bool names_a_total(std::string_view cell);
/// Where such lines begin in the last rows of a table, or `rows.size()` if there are none.
size_t start_of_footers(std::string_view rows, const Dialect& dialect);
std::string footer_fault(std::string_view row);

}  // namespace trilith
