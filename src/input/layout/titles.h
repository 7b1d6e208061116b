// Tells the titles and the header of an edge list from its data.
#pragma once

#include "input/layout/sampled_rows.h"

namespace trilith {

/// The rows before `data` are titles, but for the header.
struct Top {
    size_t data = 0;
    const Row* header = nullptr;
};

/// There must be a row.
Top find_top(RowSpan rows, const InputOptions& options);

}  // namespace trilith
