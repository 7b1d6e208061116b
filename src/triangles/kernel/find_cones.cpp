#include "triangles/kernel/find_cones.h"

#include <algorithm>

#include "runtime/simd.h"

// Highway compiles this file once for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "triangles/kernel/find_cones.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "triangles/kernel/positions-inl.h"

HWY_BEFORE_NAMESPACE();
namespace trilith::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

// Loads run past a list's end, into the next list or the buffer's slack, and are masked.
using WideTag = hn::CappedTag<Rank, 16>;

size_t find_cones(const Lists& lists, RankRange pivots, Cone* cones) {
    const WideTag tag;
    const auto lanes = static_cast<uint32_t>(hn::Lanes(tag));
    const auto firsts = hn::Set(tag, pivots.first);
    const auto ends = hn::Set(tag, pivots.end);
    const Rank* targets = lists.targets.data();
    const uint32_t* offsets = lists.offsets;
    size_t count = 0;
    for (uint32_t list = 0, last = lists.end - lists.first; list < last; ++list, ++offsets) {
        const uint32_t begin = offsets[0];
        const uint32_t list_end = offsets[1];
        uint32_t low = begin;
        uint32_t high = begin;
        uint32_t at = begin;
        do {
            const auto ranks = hn::LoadU(tag, targets + at);
            const auto inside = hn::FirstN(tag, std::min(list_end - at, lanes));
            low +=
                static_cast<uint32_t>(hn::CountTrue(tag, hn::And(inside, hn::Lt(ranks, firsts))));
            high += static_cast<uint32_t>(hn::CountTrue(tag, hn::And(inside, hn::Lt(ranks, ends))));
            at += lanes;
        } while (at < list_end && high == at);
        low = std::max(low, begin + 1);
        cones[count] = {list, begin, low, high};
        count += static_cast<size_t>(low < high);
    }
    return count;
}

size_t find_runs(std::span<const uint32_t> values, uint32_t* begins, uint32_t* ends) {
    const WideTag tag;
    size_t begun = 0;
    size_t ended = 0;
    for (size_t at = 0; at < values.size(); at += hn::Lanes(tag)) {
        const uint32_t* next = values.data() + at;
        const auto value = hn::LoadU(tag, next);
        const auto counts = hn::And(hn::Ne(value, hn::Zero(tag)),
                                    hn::FirstN(tag, std::min(values.size() - at, hn::Lanes(tag))));
        const auto begin = hn::And(counts, hn::Ne(value, hn::LoadU(tag, next - 1)));
        const auto end = hn::And(counts, hn::Ne(value, hn::LoadU(tag, next + 1)));
        begun += store_positions(tag, begin, narrow(at), begins + begun);
        ended += store_positions(tag, end, narrow(at + 1), ends + ended);
    }
    return ended;
}

}  // namespace trilith::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace trilith {
namespace {

HWY_EXPORT(find_cones);
HWY_EXPORT(find_runs);

size_t find_cones_portably(const Lists& lists, RankRange pivots, Cone* cones) {
    size_t count = 0;
    for (Rank rank = lists.first; rank < lists.end; ++rank) {
        const auto list = lists.of(rank);
        const auto position_of = [&](Rank bound) {
            return narrow(std::ranges::lower_bound(list, bound) - list.begin());
        };
        const uint32_t begin = lists.begin_of(rank);
        const uint32_t low = begin + std::max(position_of(pivots.first), 1U);
        const uint32_t high = begin + position_of(pivots.end);
        if (low < high) cones[count++] = {rank - lists.first, begin, low, high};
    }
    return count;
}

}  // namespace

std::span<const Cone> find_cones(const Lists& lists, RankRange pivots, Cone* cones) {
    return {cones, simd_enabled() ? HWY_DYNAMIC_DISPATCH(find_cones)(lists, pivots, cones)
                                  : find_cones_portably(lists, pivots, cones)};
}

size_t find_runs(std::span<const uint32_t> values, uint32_t* begins, uint32_t* ends) {
    if (simd_enabled()) return HWY_DYNAMIC_DISPATCH(find_runs)(values, begins, ends);
    size_t count = 0;
    for (uint32_t at = 0; at < values.size(); ++at) {
        const uint32_t* value = &values[at];
        if (*value == 0) continue;
        if (*value != value[-1]) begins[count] = at;
        if (*value != value[1]) ends[count++] = at + 1;
    }
    return count;
}

}  // namespace trilith
#endif
