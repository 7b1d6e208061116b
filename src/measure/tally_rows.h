// Writes a row for each vertex or each edge of a graph without modules.
#pragma once

#include "graph/prepared_graph.h"
#include "measure/tally.h"
#include "output/rows.h"

namespace trilith {

void write_vertex_rows(const PreparedGraph& graph, const VertexTally& tally, Workspace& workspace,
                       Rows& rows);
void write_edge_rows(const PreparedGraph& graph, const EdgeTally& tally, Workspace& workspace,
                     Rows& rows, size_t bytes);

}  // namespace trilith
