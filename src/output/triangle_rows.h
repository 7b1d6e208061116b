// Writes the triangles of a graph without modules.
#pragma once

#include "graph/prepared_graph.h"
#include "listing/listing.h"
#include "output/rows.h"

namespace trilith {

void write_triangle_rows(const PreparedGraph& graph, Lister& lister, Shard shard, Rows& rows,
                         const OutputPlan& plan);

}  // namespace trilith
