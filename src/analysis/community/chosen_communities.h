// `communities --touching`. In both, `numbers` has the community of each edge.
#pragma once

#include "graph/oriented_graph.h"
#include "storage/work_phase.h"

namespace trilith {

/// A bit for each community that has one of the vertices.
std::shared_ptr<const VertexSet> communities_touching(const VertexSet& vertices,
                                                      const OrientedGraph& lists,
                                                      const Column<uint32_t>& numbers,
                                                      const WorkPhase& phase);

/// Leaves only their edges.
void keep_communities(const VertexSet& wanted, OrientedGraph& lists, Column<uint32_t>& numbers,
                      const WorkPhase& phase);

}  // namespace trilith
