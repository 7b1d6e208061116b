// The two inner loops that use vector instructions, chosen at run time beside portable ones.
#pragma once

#include "kernel/kernel.h"

namespace trilith {

/// Writes the cones of `lists` that can close a triangle with a pivot in [first, end).
std::span<const Cone> find_cones(const Lists& lists, Rank first, Rank end, Cone* cones);

/// Intersects the lists of each visit, fetching them a few visits ahead.
void intersect_visits(const Chunk& chunk, const Block& block, std::span<const Visit> visits,
                      Matches& matches);

}  // namespace trilith
