// Writes a row for each vertex or each edge of a graph without modules.
#pragma once

#include "graph/prepared_graph.h"
#include "measure/tally.h"
#include "output/rows.h"

namespace trilith {

void write_vertex_rows(const PreparedGraph& graph, const VertexTally& tally, Workspace& workspace,
                       Rows& rows);
/// `counts` has an entry for each edge of the graph, or is null if the table of `rows` has no
/// count. Directions and values are written if that table has them.
void write_edge_rows(const PreparedGraph& graph, const Column<uint32_t>* counts,
                     Workspace& workspace, Rows& rows, size_t bytes);

}  // namespace trilith
