// Writes a row for each of some vertices of a graph without modules.
#pragma once

#include "analysis/measure/tally.h"
#include "graph/prepared_graph.h"
#include "io/write/rows.h"

namespace trilith {

void write_vertex_rows(const PreparedGraph& graph, const VertexTally& tally, RankRange own,
                       const VertexSet* only, const WorkPhase& phase, Rows& rows);

}  // namespace trilith
