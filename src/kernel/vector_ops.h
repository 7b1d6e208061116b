// The inner loops that use vector instructions, chosen at run time beside portable ones.
#pragma once

#include "kernel/hub_lists.h"

namespace trilith {

/// Writes the cones of `lists` that can close a triangle with one of `pivots`. A cone's place is
/// the number of its list.
std::span<const Cone> find_cones(const Lists& lists, RankRange pivots, Cone* cones);

/// Finds the runs [begins[i], ends[i]) of equal values other than 0, and returns their number. A 0
/// stands before and after `values`. All three lie in Buffers.
size_t find_runs(std::span<const uint32_t> values, uint32_t* begins, uint32_t* ends);

inline constexpr size_t kMostDirectVisits = 512;

/// Intersects the lists of each visit, fetching them a few visits ahead.
void intersect_visits(const Lists& chunk, const Block& block, std::span<const Visit> visits,
                      Matches& matches);

/// Writes both positions of each rank that two lists share, and returns how many those are. All
/// four arrays lie in Buffers.
uint32_t find_common(Side list, Side other, uint32_t* in_list, uint32_t* in_other);

/// The triangles of a group's visits. Without vector code there must be no rows.
uint64_t count_group(const HubGroup& group);

}  // namespace trilith
