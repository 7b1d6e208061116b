// Finds the vertices that a user lists.
#pragma once

#include "graph/ids.h"
#include "graph/vertex_set.h"
#include "storage/work_phase.h"
#include "trilith/values.h"

namespace trilith {

/// An empty one. Throws a ResourceError unless it fits half of the phase.
std::shared_ptr<VertexSet> make_vertex_set(uint64_t size, std::string_view purpose,
                                           const WorkPhase& phase);

/// A note counts the ids that the graph lacks.
std::shared_ptr<const VertexSet> find_vertices(const VertexList& list, const Ids& ids,
                                               const WorkPhase& phase);

}  // namespace trilith
