// The second walk over the rows: it turns them into the keys of the sort. A row gets one rank at
// the range of its smaller end, and is sent on for the other unless that lies in the same range.
#pragma once

#include "prepare/edge_keys.h"
#include "prepare/range_walk.h"

namespace trilith {

template <class Keys>
struct RankRows {
    /// Frees the rows, and returns how many were loops. By ordinal, `entries` has the degrees that
    /// `order` turns into ranks, or else the ranks themselves.
    static uint64_t into(const KeyInlet<typename Keys::Key>& sorter, RangeWalk& walk,
                         const Keys& keys, const Column<uint32_t>& entries,
                         std::optional<RankOrder> order, const WorkPhase& phase);
};

}  // namespace trilith
