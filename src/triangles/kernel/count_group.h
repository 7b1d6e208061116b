// Counts the triangles of a hub's visits: rows of bits by vector code, and the rest by marks.
#pragma once

#include "triangles/kernel/row_sums.h"

namespace trilith {

/// Without vector code there must be no rows.
uint64_t count_group(const HubGroup& group);

// These two need vector code.

/// It also adds each triangle to its packed cone, and to its closer: in `rows`, or else in
/// `of_closers` at the closer's mark.
uint64_t sum_group_by_vertex(const HubGroup& group, RowSums& rows, uint32_t* of_closers);

/// It adds each triangle to the counters of its two edges in the block, and to `of_closers`. There
/// must be no rows.
uint64_t sum_group_by_edge(const HubGroup& group, uint32_t* counters, uint32_t* of_closers);

}  // namespace trilith
