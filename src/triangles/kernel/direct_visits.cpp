#include "triangles/kernel/direct_visits.h"

#include "runtime/simd.h"

// Highway compiles this file once for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "triangles/kernel/direct_visits.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "triangles/kernel/positions-inl.h"

HWY_BEFORE_NAMESPACE();
namespace trilith::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

// Loads run past a list's end, into the next list or the buffer's slack, and are masked.
using WideTag = hn::CappedTag<Rank, 16>;
// Half as many lanes touch fewer cache lines, and take one step less to search.
using NarrowTag = hn::CappedTag<Rank, 8>;

// The first vector of a list, padded with ranks that no list holds.
template <class Tag>
HWY_INLINE hn::Vec<Tag> table_of(Tag tag, const Rank* ranks, uint32_t count) {
    return hn::IfThenElse(hn::FirstN(tag, count), hn::LoadU(tag, ranks), hn::Set(tag, UINT32_MAX));
}

// Which of `ranks` are in the ascending `table`: a bisection in every lane at once.
template <class Tag>
HWY_INLINE hn::Mask<Tag> search(Tag tag, hn::Vec<Tag> table, hn::Vec<Tag> ranks) {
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

// Calls `take(tag, position, mask)` for each vector of `list`, with the ranks that `other` holds
// too.
template <class Take>
HWY_INLINE void compare(Side list, Side other, const Take& take) {
    const WideTag tag;
    const auto lanes = static_cast<uint32_t>(hn::Lanes(tag));
    if (other.size() <= lanes) {
        const auto table = table_of(tag, other.targets + other.begin, other.size());
        for (uint32_t at = list.begin; at < list.end; at += lanes) {
            const auto common = search(tag, table, hn::LoadU(tag, list.targets + at));
            take(tag, at, hn::And(common, hn::FirstN(tag, std::min(list.end - at, lanes))));
        }
        return;
    }
    uint32_t next = other.begin;
    for (uint32_t at = list.begin; at < list.end; at += lanes) {
        const auto ranks = hn::LoadU(tag, list.targets + at);
        auto common = hn::FirstN(tag, 0);
        for (;; next += lanes) {
            const auto table =
                table_of(tag, other.targets + next, std::min(other.end - next, lanes));
            common = hn::Or(common, search(tag, table, ranks));
            if (next + lanes >= other.end ||
                other.targets[next + lanes] > list.targets[std::min(at + lanes, list.end) - 1])
                break;
        }
        take(tag, at, hn::And(common, hn::FirstN(tag, std::min(list.end - at, lanes))));
    }
}

// Writes the positions in `list` of the ranks that both lists hold.
HWY_INLINE uint32_t locate_common(Side list, Side other, uint32_t* positions) {
    size_t count = 0;
    compare(list, other, [&](auto tag, uint32_t at, auto common) HWY_ATTR {
        count += store_positions(tag, common, at, positions + count);
    });
    return static_cast<uint32_t>(count);
}

uint32_t find_common(Side list, Side other, uint32_t* in_list, uint32_t* in_other) {
    return locate_common(list, other, in_list) == 0 ? 0 : locate_common(other, list, in_other);
}

// Passes over the ranks that both lists begin with, and returns how many they are.
template <Detail kDetail>
HWY_INLINE uint32_t skip_same_start(Side& cone, Side& pivot, const Matches& matches) {
    const WideTag tag;
    const auto lanes = static_cast<uint32_t>(hn::Lanes(tag));
    const uint32_t shorter = std::min(cone.size(), pivot.size());
    uint32_t same = 0;
    for (;; same += lanes) {
        const auto positions = hn::Add(hn::Iota(tag, 0), hn::Set(tag, same));
        if (kDetail != Detail::kCount)
            hn::StoreU(hn::Add(positions, hn::Set(tag, cone.begin)), tag,
                       matches.next_in_block() + same);
        if (kDetail == Detail::kAllEdges)
            hn::StoreU(hn::Add(positions, hn::Set(tag, pivot.begin)), tag,
                       matches.next_in_chunk() + same);
        const auto differs = hn::Ne(hn::LoadU(tag, cone.targets + cone.begin + same),
                                    hn::LoadU(tag, pivot.targets + pivot.begin + same));
        const auto first = hn::FindFirstTrue(
            tag, hn::Or(differs, hn::Not(hn::Lt(positions, hn::Set(tag, shorter)))));
        if (first < 0) continue;
        same += static_cast<uint32_t>(first);
        break;
    }
    cone.begin += same;
    pivot.begin += same;
    return same;
}

// Returns the triangles that it has only counted. Lists often have the same start in the
// near-cliques of a crawl; only the speed depends on that.
template <Detail kDetail, bool kLikelySameStart>
HWY_INLINE size_t intersect(Side cone, Side pivot, Visit visit, Matches& matches) {
    if (bisect_visit(cone, pivot, visit, matches)) return 0;
    uint32_t found = 0;
    if (kLikelySameStart) found = skip_same_start<kDetail>(cone, pivot, matches);
    if (!kLikelySameStart || (cone.size() > 0 && pivot.size() > 0)) {
        if constexpr (kDetail == Detail::kCount) {
            compare(cone, pivot, [&](auto tag, uint32_t /*at*/, auto common) HWY_ATTR {
                found += static_cast<uint32_t>(hn::CountTrue(tag, common));
            });
        } else {
            const uint32_t more = locate_common(cone, pivot, matches.next_in_block() + found);
            if (kDetail == Detail::kAllEdges && more > 0)
                locate_common(pivot, cone, matches.next_in_chunk() + found);
            found += more;
        }
    }
    if (kDetail == Detail::kCount) return found;
    if (found > 0) matches.close_fan(visit, found);
    return 0;
}

// The lists of some visits. A pivot's offsets are fetched some visits ahead, and then its list.
// Memory is asked for at an even pace, since the processor drops most of a burst of requests.
class VisitedLists {
public:
    static constexpr size_t kAhead = 12;

    HWY_INLINE VisitedLists(const Lists& chunk, const Block& block, std::span<const Visit> visits,
                            Rank* pivots)
        : offsets_(chunk.offsets),
          targets_(chunk.targets.data()),
          block_(block),
          visits_(visits.data()),
          pivots_(pivots) {
        const Rank first = chunk.first;
        for (size_t i = 0; i < visits.size(); ++i)
            pivots[i] = block_.targets[visits[i].pivot_at] - first;
        std::fill_n(pivots + visits.size(), 2 * kAhead, 0);
        for (size_t i = 0; i < 2 * kAhead; ++i) prefetch(offsets_ + pivots[i]);
        for (size_t i = 0; i < kAhead; ++i) fetch_list(i, hn::Lanes(NarrowTag()));
    }

    HWY_INLINE Side cone(size_t i) const { return cone_side(block_, visits_[i]); }
    HWY_INLINE Side pivot(size_t i) const {
        return {targets_, offsets_[pivots_[i]], offsets_[pivots_[i] + 1]};
    }
    HWY_INLINE void fetch_ahead_of(size_t i, size_t ranks) const {
        __builtin_prefetch(offsets_ + pivots_[i + 2 * kAhead]);
        fetch_list(i + kAhead, ranks);
    }

private:
    HWY_INLINE void fetch_list(size_t i, size_t ranks) const {
        const Rank* list = targets_ + offsets_[pivots_[i]];
        prefetch(list);
        prefetch(list + ranks - 1);
    }

    const uint32_t* offsets_;
    const Rank* targets_;
    Block block_;
    const Visit* visits_;
    const Rank* pivots_;
};

HWY_INLINE bool are_short(Side cone, Side pivot) {
    return std::max(cone.size(), pivot.size()) <= hn::Lanes(NarrowTag());
}

// A bit for each rank of `list` that `other` holds too. Both fit a narrow vector.
HWY_INLINE uint8_t common_of_short(Side list, Side other) {
    const NarrowTag tag;
    const auto positions = hn::Iota(tag, 0);
    const auto table =
        hn::IfThenElse(hn::Lt(positions, hn::Set(tag, other.size())),
                       hn::LoadU(tag, other.targets + other.begin), hn::Set(tag, UINT32_MAX));
    std::array<uint8_t, sizeof(uint64_t)> bits;
    hn::StoreMaskBits(tag,
                      hn::And(search(tag, table, hn::LoadU(tag, list.targets + list.begin)),
                              hn::Lt(positions, hn::Set(tag, list.size()))),
                      bits.data());
    return bits[0];
}

// For visits whose lists nearly all fit a narrow vector. Finding triangles and writing them are
// two short loops with no branch that depends on the lists, so that many visits overlap.
template <Detail kDetail>
HWY_NOINLINE void intersect_short(const VisitedLists& given, std::span<const Visit> visits,
                                  Matches& matches) {
    const VisitedLists lists = given;
    std::array<uint8_t, kMostDirectVisits> in_cone;
    std::array<uint8_t, kMostDirectVisits> in_pivot;
    std::array<uint16_t, kMostDirectVisits> longer;
    size_t longer_count = 0;
    for (size_t i = 0; i < visits.size(); ++i) {
        lists.fetch_ahead_of(i, hn::Lanes(NarrowTag()));
        const Side cone = lists.cone(i);
        const Side pivot = lists.pivot(i);
        if (!are_short(cone, pivot)) [[unlikely]] {
            in_cone[i] = in_pivot[i] = 0;
            longer[longer_count++] = narrow<uint16_t>(i);
            continue;
        }
        in_cone[i] = common_of_short(cone, pivot);
        if (kDetail == Detail::kAllEdges) in_pivot[i] = common_of_short(pivot, cone);
    }
    uint64_t counted = 0;
    if constexpr (kDetail == Detail::kCount) {
        for (size_t i = 0; i < visits.size(); ++i) counted += hwy::PopCount(in_cone[i]);
    } else {
        matches.close_fans(visits, [&](size_t i, uint32_t* in_block, uint32_t* in_chunk) HWY_ATTR {
            write_positions(in_cone[i], lists.cone(i).begin, in_block);
            if (kDetail == Detail::kAllEdges)
                write_positions(in_pivot[i], lists.pivot(i).begin, in_chunk);
            return narrow(hwy::PopCount(in_cone[i]));
        });
    }
    for (const size_t i : std::span(longer).first(longer_count))
        counted += intersect<kDetail, false>(lists.cone(i), lists.pivot(i), visits[i], matches);
    matches.add_count(counted);
}

template <Detail kDetail, bool kLikelySameStart>
HWY_NOINLINE void intersect_long(const VisitedLists& given, std::span<const Visit> visits,
                                 Matches& matches) {
    constexpr size_t kFetchedRanks = kCacheLine / sizeof(Rank);
    const VisitedLists lists = given;
    uint64_t counted = 0;
    for (size_t i = 0; i < visits.size(); ++i) {
        lists.fetch_ahead_of(i, kFetchedRanks);
        counted +=
            intersect<kDetail, kLikelySameStart>(lists.cone(i), lists.pivot(i), visits[i], matches);
    }
    matches.add_count(counted);
}

template <Detail kDetail>
HWY_INLINE void intersect_some(const Lists& chunk, const Block& block,
                               std::span<const Visit> visits, Matches& matches) {
    std::array<Rank, kMostDirectVisits + 2 * VisitedLists::kAhead> pivots;
    const VisitedLists lists(chunk, block, visits, pivots.data());
    // The lists of a graph are much alike, so a few of them tell which way pays.
    const size_t sampled = std::min(visits.size(), VisitedLists::kAhead);
    size_t short_ones = 0;
    size_t end_alike = 0;
    for (size_t i = 0; i < sampled; ++i) {
        const Side cone = lists.cone(i);
        const Side pivot = lists.pivot(i);
        short_ones += static_cast<size_t>(are_short(cone, pivot));
        end_alike +=
            static_cast<size_t>(cone.size() == pivot.size() &&
                                cone.targets[cone.end - 1] == pivot.targets[pivot.end - 1]);
    }
    if (short_ones == sampled) return intersect_short<kDetail>(lists, visits, matches);
    if (2 * end_alike >= sampled) return intersect_long<kDetail, true>(lists, visits, matches);
    intersect_long<kDetail, false>(lists, visits, matches);
}

void intersect_visits(const Lists& chunk, const Block& block, std::span<const Visit> visits,
                      Matches& matches) {
    switch (matches.detail()) {
        case Detail::kCount:
            return intersect_some<Detail::kCount>(chunk, block, visits, matches);
        case Detail::kConeEdges:
            return intersect_some<Detail::kConeEdges>(chunk, block, visits, matches);
        case Detail::kAllEdges:
            return intersect_some<Detail::kAllEdges>(chunk, block, visits, matches);
    }
}

}  // namespace trilith::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace trilith {
namespace {

HWY_EXPORT(intersect_visits);
HWY_EXPORT(find_common);

}  // namespace

void intersect_visits(const Lists& chunk, const Block& block, std::span<const Visit> visits,
                      Matches& matches) {
    if (visits.empty()) return;
    if (simd_enabled())
        return HWY_DYNAMIC_DISPATCH(intersect_visits)(chunk, block, visits, matches);
    for (const Visit visit : visits) {
        const Side pivot = pivot_side(chunk, block.targets[visit.pivot_at]);
        if (!bisect_visit(cone_side(block, visit), pivot, visit, matches))
            merge_visit(chunk, block, visit, matches);
    }
}

uint32_t find_common(Side list, Side other, uint32_t* in_list, uint32_t* in_other) {
    if (list.size() == 0 || other.size() == 0) return 0;
    if (is_far_longer(list.size(), other.size()))
        return bisect_for_each(other, list, in_other, in_list);
    if (is_far_longer(other.size(), list.size()) || !simd_enabled())
        return bisect_for_each(list, other, in_list, in_other);
    return HWY_DYNAMIC_DISPATCH(find_common)(list, other, in_list, in_other);
}

}  // namespace trilith
#endif
