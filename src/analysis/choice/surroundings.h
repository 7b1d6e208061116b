// Filters G* down to what surrounds some vertices.
#pragma once

#include "graph/prepared_graph.h"
#include "graph/vertex_set.h"
#include "storage/work_phase.h"

namespace trilith {

/// It has the same ranks, all edges and all triangles of those vertices, and few other triangles.
PreparedGraph surroundings_of(const VertexSet& chosen, const PreparedGraph& graph,
                              const WorkPhase& phase);

}  // namespace trilith
