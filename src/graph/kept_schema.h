// The names and types of a graph's columns, as a prepared file stores them.
#pragma once

#include "graph/kept_cells.h"

namespace trilith {

/// Empty if there is nothing to remember.
std::string schema_of(const KeptCells& kept);
/// The result has its columns, and no records yet.
KeptCells kept_of_schema(const Column<char>& schema, std::string_view file_name);

}  // namespace trilith
