// The lines with which reports and SQL clients end a table. Among names they would pass for edges.
#pragma once

#include "io/read/text/fields.h"

namespace trilith {

/// As in "Grand Total".
bool names_a_total(std::string_view cell);
/// Where such lines begin in the last rows of a table, or else the size of those.
size_t start_of_footers(std::string_view rows, const Dialect& dialect);
std::string footer_fault(std::string_view row);

}  // namespace trilith
