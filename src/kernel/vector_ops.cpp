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

// Compares a vector of `wide` at a time with each rank of `narrow` that may be in it, and calls
// `take(position in wide, mask)`.
template <class Take>
HWY_INLINE void compare(Side wide, Side narrow, const Take& take) {
    const Tag tag;
    const auto lanes = static_cast<uint32_t>(hn::Lanes(tag));
    const Rank* next = narrow.targets + narrow.begin;
    const Rank* end = narrow.targets + narrow.end;
    uint32_t at = wide.begin;
    for (; at + lanes < wide.end; at += lanes) {
        const auto ranks = hn::LoadU(tag, wide.targets + at);
        const Rank last = wide.targets[at + lanes - 1];
        auto equal = hn::FirstN(tag, 0);
        for (; next != end && *next <= last; ++next) {
            equal = hn::Or(equal, hn::Eq(ranks, hn::Set(tag, *next)));
        }
        take(at, equal);
        if (next == end) return;
    }
    const auto ranks = hn::LoadU(tag, wide.targets + at);
    auto equal = hn::FirstN(tag, 0);
    for (; next != end; ++next) equal = hn::Or(equal, hn::Eq(ranks, hn::Set(tag, *next)));
    take(at, hn::And(equal, hn::FirstN(tag, wide.end - at)));
}

HWY_INLINE uint32_t count_common(Side a, Side b) {
    size_t count = 0;
    if (a.size() < b.size()) std::swap(a, b);
    compare(a, b, [&](uint32_t /*at*/, hn::Mask<Tag> equal) HWY_ATTR {
        count += hn::CountTrue(Tag(), equal);
    });
    return static_cast<uint32_t>(count);
}

// Writes the positions in `wide` of the ranks that both lists hold.
HWY_INLINE uint32_t locate_common(Side wide, Side narrow, uint32_t* positions) {
    size_t count = 0;
    compare(wide, narrow, [&](uint32_t at, hn::Mask<Tag> equal) HWY_ATTR {
        // Compressing straight to memory is very slow on Zen 4.
        const Tag tag;
        hn::StoreU(hn::Compress(hn::Add(hn::Iota(tag, 0), hn::Set(tag, at)), equal), tag,
                   positions + count);
        count += hn::CountTrue(tag, equal);
    });
    return static_cast<uint32_t>(count);
}

void intersect_visits(const Chunk& chunk, const Block& block, std::span<const Visit> visits,
                      Matches& matches) {
    constexpr size_t kAhead = 12;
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
