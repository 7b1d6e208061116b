// The lines with which reports and SQL clients end a table. Among names they would pass for edges.
#pragma once

#include "io/read/text/fields.h"

namespace trilith {

/// The cells with which reports mark their sums, in the usual spelling. They may stand in any row.
inline constexpr std::string_view kSumLabels =
    "Total|TOTAL|Totals|Subtotal|SUBTOTAL|Sub-total|Sub Total|Grand Total|GRAND TOTAL|(all)|(All)|"
    "Summe|Gesamt|Gesamtsumme|Gesamtergebnis|Zwischensumme|Totale|Totaal|Razem|Итого|合计|合計|"
    "总计";
/// These are common words and codes too, and count only in a table that has something to add up.
inline constexpr std::string_view kWeakSumLabels = "All ALL Sum SUM";

/// As in "ada Total", in any letter case.
bool ends_with_sum_label(std::string_view cell);

/// Where such lines begin in the last rows of a table, or `rows.size()` if there are none.
size_t start_of_footers(std::string_view rows, const Dialect& dialect);
RowFault sum_fault(std::string_view label);
std::string footer_fault(std::string_view row);

}  // namespace trilith
