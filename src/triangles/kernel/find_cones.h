// Finds the cones of a block, with vector code where the processor has it.
#pragma once

#include "triangles/kernel/kernel.h"

namespace trilith {

/// Writes the cones of `lists` that can close a triangle with one of `pivots`. A cone's place is
/// the number of its list.
std::span<const Cone> find_cones(const Lists& lists, RankRange pivots, Cone* cones);

/// Finds the runs [begins[i], ends[i]) of equal values other than 0, and returns their number. A 0
/// stands before and after `values`. All three lie in Buffers.
size_t find_runs(std::span<const uint32_t> values, uint32_t* begins, uint32_t* ends);

}  // namespace trilith
