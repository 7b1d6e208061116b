// Writes a row for each edge of a graph without modules. An edge's cone and figures are at hand as
// G* is scanned, and its target is joined late.
#pragma once

#include "graph/prepared_graph.h"
#include "io/write/rows.h"

namespace trilith {

/// What the rows of edges show beside their values, in this order. Each has an entry for every
/// edge.
struct EdgeFigures {
    std::optional<Column<uint32_t>> counts = std::nullopt;
    std::vector<Column<uint64_t>> further = {};
};

/// Directions and values are written if the table of `rows` has them.
void write_edge_rows(const PreparedGraph& graph, const EdgeFigures& figures, const WorkPhase& phase,
                     Rows& rows, Shard share = {});

}  // namespace trilith
