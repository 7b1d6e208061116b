// The plain ways to intersect the two lists of one visit, shared by the kernels. The papers
// mark in an array over all vertices, which need not fit, so marks here are a hash table.
#pragma once

#include "triangles/kernel/kernel.h"

namespace trilith {

/// Positions [begin, end) of a block's or a chunk's targets.
struct Side {
    const Rank* targets;
    uint32_t begin;
    uint32_t end;

    uint32_t size() const { return end - begin; }
};

/// The part of N+(u) before v.
inline Side cone_side(const Block& block, Visit visit) {
    return {block.targets.data(), block.cones[visit.cone].begin, visit.pivot_at};
}

/// N+(v).
inline Side pivot_side(const Lists& chunk, Rank pivot) {
    return {chunk.targets.data(), chunk.begin_of(pivot), chunk.end_of(pivot)};
}

template <class Take>
void for_each_visit(const Block& block, uint32_t cone, const Take& take) {
    const Cone& at = block.cones[cone];
    for (uint32_t i = at.pivots_begin; i < at.end; ++i) take(Visit{cone, i}, block.targets[i]);
}

/// Walks both lists in step.
inline void merge_visit(const Lists& chunk, const Block& block, Visit visit, Matches& matches) {
    Side cone = cone_side(block, visit);
    Side pivot = pivot_side(chunk, block.targets[visit.pivot_at]);
    uint32_t* in_block = matches.next_in_block();
    uint32_t* in_chunk = matches.next_in_chunk();
    uint32_t found = 0;
    while (cone.begin < cone.end && pivot.begin < pivot.end) {
        const Rank a = cone.targets[cone.begin];
        const Rank b = pivot.targets[pivot.begin];
        in_block[found] = cone.begin;
        in_chunk[found] = pivot.begin;
        found += static_cast<uint32_t>(a == b);
        cone.begin += static_cast<uint32_t>(a <= b);
        pivot.begin += static_cast<uint32_t>(b <= a);
    }
    matches.close_fan(visit, found);
}

/// Whether bisecting the one list for each entry of the other takes less than reading it through.
constexpr bool is_far_longer(size_t length, size_t other) { return length > 32 * other + 64; }

/// Bisects `searched` for each entry of `list`. Writes both positions of each rank that the two
/// share, and returns how many those are.
inline uint32_t bisect_for_each(Side list, Side searched, uint32_t* in_list,
                                uint32_t* in_searched) {
    const Rank* end = searched.targets + searched.end;
    const Rank* next = searched.targets + searched.begin;
    uint32_t found = 0;
    for (uint32_t i = list.begin; i < list.end; ++i) {
        next = std::lower_bound(next, end, list.targets[i]);
        if (next == end) break;
        in_list[found] = i;
        in_searched[found] = narrow(next - searched.targets);
        found += static_cast<uint32_t>(*next == list.targets[i]);
    }
    return found;
}

/// If one of the visit's lists is far longer, does only the shorter one's work and returns true.
inline bool bisect_visit(Side cone, Side pivot, Visit visit, Matches& matches) {
    if (!is_far_longer(cone.size() + pivot.size(), 0)) [[likely]]
        return false;
    uint32_t* in_block = matches.next_in_block();
    uint32_t* in_chunk = matches.next_in_chunk();
    if (is_far_longer(pivot.size(), cone.size())) {
        matches.close_fan(visit, bisect_for_each(cone, pivot, in_block, in_chunk));
    } else if (is_far_longer(cone.size(), pivot.size())) {
        matches.close_fan(visit, bisect_for_each(pivot, cone, in_chunk, in_block));
    } else {
        return false;
    }
    return true;
}

/// Marks one list, remembering each rank's position. It is a hash table, because an array over all
/// ranks may not fit the budget.
class Marks {
public:
    /// The table is a power of two, and at most half full.
    static constexpr size_t kBytesPerEntry = 4 * sizeof(uint64_t);

    Marks(const Budget& budget, size_t longest_list)
        : slots_(budget.split(longest_list * kBytesPerEntry,
                              slots_for(longest_list) * sizeof(uint64_t)),
                 slots_for(longest_list)) {}

    /// Replaces the marks before.
    void mark(Side list) {
        mask_ = slots_for(list.size()) - 1;
        std::fill_n(slots_.data(), mask_ + 1, kEmpty);
        for (uint32_t i = list.begin; i < list.end; ++i) {
            slots_[slot_of(list.targets[i])] = join(list.targets[i], i);
        }
    }

    /// Writes both positions of each of `list`'s ranks that is marked, and returns how many.
    uint32_t probe(Side list, uint32_t* in_list, uint32_t* in_marked) const {
        uint32_t found = 0;
        for (uint32_t i = list.begin; i < list.end; ++i) {
            const uint64_t entry = slots_[slot_of(list.targets[i])];
            in_list[found] = i;
            in_marked[found] = low_half(entry);
            found += static_cast<uint32_t>(entry != kEmpty);
        }
        return found;
    }

private:
    static constexpr uint64_t kEmpty = UINT64_MAX;
    // Short lists can afford a sparser table, which saves collisions.
    static size_t slots_for(size_t ranks) {
        return std::bit_ceil(std::max(2 * ranks + 1, std::min<size_t>(8 * ranks, 8192)));
    }

    size_t slot_of(Rank rank) const {
        size_t slot = high_half(rank * 0x9e3779b97f4a7c15U) & mask_;
        while (slots_[slot] != kEmpty && high_half(slots_[slot]) != rank) slot = (slot + 1) & mask_;
        return slot;
    }

    Buffer<uint64_t> slots_;
    size_t mask_ = 0;
};

/// Probes N+(v) against marks of the cone. N+(v) lies wholly before v, so no cut is needed.
inline void probe_pivot(const Marks& cone, Side pivot, Visit visit, Matches& matches) {
    matches.close_fan(visit, cone.probe(pivot, matches.next_in_chunk(), matches.next_in_block()));
}

}  // namespace trilith
