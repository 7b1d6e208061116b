// Works out how an edge list is laid out: its delimiter, titles, header and endpoint columns.
#pragma once

#include <array>

#include "input/reader.h"

namespace trilith {

struct Dialect {
    char delimiter;
    std::array<size_t, 2> columns;
    /// The header's fields, if there is one. Files that were joined repeat it.
    std::vector<std::string> header;
    /// Whether nothing but its rows says that this is an edge list.
    bool may_be_adjacency;
};

/// Leaves the input at its first data row, and settles the kind of ids.
Dialect detect_dialect(Input& input, Reading& reading);

}  // namespace trilith
