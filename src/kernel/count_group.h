// Counts the triangles of a hub's visits: rows of bits by vector code, and the rest by marks.
#pragma once

#include "kernel/hub_lists.h"

namespace trilith {

/// Without vector code there must be no rows.
uint64_t count_group(const HubGroup& group);

}  // namespace trilith
