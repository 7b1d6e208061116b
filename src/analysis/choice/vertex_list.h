// Finds the vertices that a user lists.
#pragma once

#include "graph/ids.h"
#include "graph/vertex_set.h"
#include "storage/work_phase.h"
#include "trilith/values.h"

namespace trilith {

/// A note counts the ids that the graph lacks. A list that exceeds the phase is taken in parts,
/// with a pass over `ids` for each.
std::shared_ptr<const VertexSet> find_vertices(const VertexList& list, const Ids& ids,
                                               const WorkPhase& phase);

}  // namespace trilith
