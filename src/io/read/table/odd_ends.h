// Looks at the sampled ids of a text table for signs that its rows are no edges as they stand.
#pragma once

#include "io/read/table/cell.h"
#include "io/read/table/column_names.h"

namespace trilith {

/// Why they must not be read, or nothing. It may add a note.
std::string fault_of_ends(const TableSample& sample, Columns ends, std::vector<std::string>& notes);

/// Whether its own spelling shows that a cell holds several ids, like `other` or of e-mail.
bool is_list_of_ids(std::string_view cell, std::string_view other);
std::string list_fault(std::string_view cell);

}  // namespace trilith
