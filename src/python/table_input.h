// Makes a graph of a table in memory.
#pragma once

#include <optional>

#include "python/arrow.h"
#include "trilith/trilith.h"

namespace trilith::python {

/// It gives batches as Arrow does: a struct with a child for each column.
struct TableSource {
    const ArrowSchema& schema;
    /// Null at the end. A batch lives until the next call.
    std::function<const ArrowArray*()> next;
};

/// Its ends are the two columns, of integers. Nothing if one is null or negative.
std::optional<Graph> graph_of_integers(const TableSource& table, std::array<size_t, 2> ends,
                                       const Settings& settings);

/// The table goes through a pipe as CSV, and so is treated in all ways as a file would be.
Graph graph_of_table(const TableSource& table, const Settings& settings, InputOptions options);

}  // namespace trilith::python
