// Writes a row for each edge of a graph without modules. An edge's cone and figures are at hand as
// G* is scanned, and its target is joined late.
#pragma once

#include "graph/prepared_graph.h"
#include "io/write/rows.h"

namespace trilith {

/// `counts` has an entry for each edge of the graph, or is null if the table of `rows` has no
/// count. Directions and values are written if that table has them.
void write_edge_rows(const PreparedGraph& graph, const Column<uint32_t>* counts,
                     const WorkPhase& phase, Rows& rows, Shard share = {});

}  // namespace trilith
