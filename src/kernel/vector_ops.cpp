#include "kernel/vector_ops.h"

#include "base/simd.h"
#include "kernel/intersect.h"

// Highway compiles this file once for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernel/vector_ops.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace trilith::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

// Loads run past a list's end, into the next list or the buffer's slack, and are masked.
using Tag = hn::CappedTag<Rank, 16>;

size_t find_cones(const Lists& lists, Rank first, Rank end, Cone* cones) {
    const Tag tag;
    const auto lanes = static_cast<uint32_t>(hn::Lanes(tag));
    const auto firsts = hn::Set(tag, first);
    const auto ends = hn::Set(tag, end);
    const Rank* targets = lists.targets.data();
    const uint32_t* offsets = lists.offsets;
    size_t count = 0;
    for (Rank rank = lists.first, last = lists.end; rank < last; ++rank, ++offsets) {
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
        cones[count] = {rank, begin, high, low, high};
        count += static_cast<size_t>(low < high);
    }
    return count;
}

// Which of `ranks` are in the ascending `table`: a bisection in every lane at once.
HWY_INLINE hn::Mask<Tag> search(hn::Vec<Tag> table, hn::Vec<Tag> ranks) {
    const Tag tag;
    const auto entry = [&](hn::Vec<Tag> at) HWY_ATTR {
        return hn::TableLookupLanes(table, hn::IndicesFromVec(tag, at));
    };
    auto found = hn::Zero(tag);
#pragma GCC unroll 4
    for (auto step = static_cast<uint32_t>(hn::Lanes(tag)) / 2; step > 0; step /= 2) {
        const auto further = hn::Add(found, hn::Set(tag, step));
        found = hn::IfThenElse(hn::Lt(ranks, entry(further)), found, further);
    }
    return hn::Eq(entry(found), ranks);
}

// Calls `take(position, mask)` for each vector of `list`, with the ranks that `other` holds too.
// Short lists take no branch that depends on their ranks.
template <class Take>
HWY_INLINE void compare(Side list, Side other, const Take& take) {
    const Tag tag;
    const auto lanes = static_cast<uint32_t>(hn::Lanes(tag));
    const auto inside = [&](uint32_t at, uint32_t end)
                            HWY_ATTR { return hn::FirstN(tag, std::min(end - at, lanes)); };
    uint32_t next = other.begin;
    for (uint32_t at = list.begin; at < list.end; at += lanes) {
        const auto ranks = hn::LoadU(tag, list.targets + at);
        auto common = hn::FirstN(tag, 0);
        for (;; next += lanes) {
            const auto table =
                hn::IfThenElse(inside(next, other.end), hn::LoadU(tag, other.targets + next),
                               hn::Set(tag, UINT32_MAX));
            common = hn::Or(common, search(table, ranks));
            if (next + lanes >= other.end ||
                other.targets[next + lanes] > list.targets[std::min(at + lanes, list.end) - 1])
                break;
        }
        take(at, hn::And(common, inside(at, list.end)));
    }
}

HWY_INLINE size_t count_common(Side list, Side other) {
    size_t count = 0;
    compare(list, other, [&](uint32_t /*at*/, hn::Mask<Tag> common) HWY_ATTR {
        count += hn::CountTrue(Tag(), common);
    });
    return count;
}

// Writes the positions in `list` of the ranks that both lists hold.
HWY_INLINE uint32_t locate_common(Side list, Side other, uint32_t* positions) {
    size_t count = 0;
    compare(list, other, [&](uint32_t at, hn::Mask<Tag> common) HWY_ATTR {
        // Compressing straight to memory is very slow on Zen 4.
        const Tag tag;
        hn::StoreU(hn::Compress(hn::Add(hn::Iota(tag, 0), hn::Set(tag, at)), common), tag,
                   positions + count);
        count += hn::CountTrue(tag, common);
    });
    return static_cast<uint32_t>(count);
}

void intersect_visits(const Chunk& chunk, const Block& block, std::span<const Visit> visits,
                      Matches& matches) {
    constexpr size_t kAhead = 16;
    const Detail detail = matches.detail();
    const auto pivot_of = [&](size_t i) {
        return block.targets[visits[std::min(i, visits.size() - 1)].pivot_at];
    };
    uint64_t counted = 0;
    for (size_t i = 0; i < visits.size(); ++i) {
        __builtin_prefetch(chunk.offsets + (pivot_of(i + 2 * kAhead) - chunk.first));
        const Rank* coming = chunk.targets.data() + chunk.begin_of(pivot_of(i + kAhead));
        __builtin_prefetch(coming);
        __builtin_prefetch(coming + 15);

        const Side cone = cone_side(block, visits[i]);
        const Side pivot = pivot_side(chunk, pivot_of(i));
        if (detail == Detail::kCount) {
            counted += count_common(cone, pivot);
            continue;
        }
        const uint32_t found = locate_common(cone, pivot, matches.next_in_block());
        if (found == 0) continue;
        if (detail == Detail::kAllEdges) locate_common(pivot, cone, matches.next_in_chunk());
        matches.close_fan(visits[i], found);
    }
    matches.add_count(counted);
}

}  // namespace trilith::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace trilith {
namespace {

HWY_EXPORT(find_cones);
HWY_EXPORT(intersect_visits);

size_t find_cones_portably(const Lists& lists, Rank first, Rank end, Cone* cones) {
    size_t count = 0;
    for (Rank rank = lists.first; rank < lists.end; ++rank) {
        const auto list = lists.of(rank);
        const auto position_of = [&](Rank bound) {
            return static_cast<uint32_t>(std::ranges::lower_bound(list, bound) - list.begin());
        };
        const uint32_t begin = lists.begin_of(rank);
        const uint32_t low = begin + std::max(position_of(first), 1U);
        const uint32_t high = begin + position_of(end);
        if (low < high) cones[count++] = {rank, begin, high, low, high};
    }
    return count;
}

}  // namespace

std::span<const Cone> find_cones(const Lists& lists, Rank first, Rank end, Cone* cones) {
    return {cones, simd_enabled() ? HWY_DYNAMIC_DISPATCH(find_cones)(lists, first, end, cones)
                                  : find_cones_portably(lists, first, end, cones)};
}

void intersect_visits(const Chunk& chunk, const Block& block, std::span<const Visit> visits,
                      Matches& matches) {
    if (simd_enabled())
        return HWY_DYNAMIC_DISPATCH(intersect_visits)(chunk, block, visits, matches);
    for (const Visit visit : visits) merge_visit(chunk, block, visit, matches);
}

}  // namespace trilith
#endif
