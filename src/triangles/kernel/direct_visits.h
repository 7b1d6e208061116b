// Intersects lists as they lie, with no marks. Most such lists are short, and are compared by a
// bisection in every lane of a vector.
#pragma once

#include "triangles/kernel/intersect.h"

namespace trilith {

inline constexpr size_t kMostDirectVisits = 512;

/// Intersects the lists of each visit, fetching them a few visits ahead.
void intersect_visits(const Lists& chunk, const Block& block, std::span<const Visit> visits,
                      Matches& matches);

/// Writes both positions of each rank that two lists share, and returns how many those are. All
/// four arrays lie in Buffers.
uint32_t find_common(Side list, Side other, uint32_t* in_list, uint32_t* in_other);

/// What a kernel works on at a time.
struct KernelWork {
    const Lists& chunk;
    const Block& block;
    Matches& matches;
};

/// Gathers visits, so that many are intersected together.
class DirectVisits {
public:
    void add(const KernelWork& work, Visit visit) {
        visits_[count_++] = visit;
        if (count_ == visits_.size()) flush(work);
    }
    /// The visits of a cone from one of its pivots on.
    void add_from(const KernelWork& work, uint32_t cone, uint32_t pivot_at) {
        for (const uint32_t end = work.block.cones[cone].end; pivot_at < end; ++pivot_at)
            add(work, {cone, pivot_at});
    }
    void flush(const KernelWork& work) {
        if (count_ == 0) return;
        intersect_visits(work.chunk, work.block, visits_.first(std::exchange(count_, 0)),
                         work.matches);
    }
    /// Intersects every visit of the block. None may be waiting.
    void run_all(const KernelWork& work) const {
        Visit* const first = visits_.data();
        const Visit* const full = visits_.end();
        Visit* next = first;
        uint32_t number = 0;
        for (const Cone cone : work.block.cones) {
            for (uint32_t at = cone.pivots_begin; at < cone.end; ++at) {
                *next++ = {number, at};
                if (next == full)
                    intersect_visits(work.chunk, work.block, {first, std::exchange(next, first)},
                                     work.matches);
            }
            ++number;
        }
        intersect_visits(work.chunk, work.block, {first, next}, work.matches);
    }

private:
    SmallBuffer<Visit, kMostDirectVisits> visits_;
    size_t count_ = 0;
};

}  // namespace trilith
