// Where each vertex stands in the order of --sort.
#pragma once

#include "graph/ids.h"
#include "storage/work_phase.h"

namespace trilith {

/// By rank: a number that orders as the vertex's id does.
Column<uint32_t> places_in_id_order(const Ids& ids, const WorkPhase& phase);

}  // namespace trilith
