#include "prepare/order_bin.h"

#include <numeric>

#include "runtime/simd.h"

// Highway compiles this file once for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "prepare/order_bin.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace trilith::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

// A target's place is the number of smaller ones, which takes no branch. Equal targets get the same
// place, and the places after it are left as they were.
void place_short_lists(RankRange cones, const BinMemory& memory, uint32_t longest) {
    const hn::CappedTag<uint32_t, 16> tag;
    const auto lanes = static_cast<uint32_t>(hn::Lanes(tag));
    const uint32_t* targets = memory.targets;
    const uint32_t* ends = memory.ends;
    uint64_t* edges = memory.edges.data();
    uint32_t begin = 0;
    for (uint64_t cone = cones.first; cone < cones.end; ++cone, begin = *ends++) {
        const uint32_t end = *ends;
        if (end - begin > longest) continue;
        for (uint32_t at = begin; at < end; at += lanes) {
            const auto some = hn::LoadU(tag, targets + at);
            auto places = hn::Set(tag, begin);
            for (uint32_t other = begin; other < end; ++other)
                places = hn::Sub(places,
                                 hn::VecFromMask(tag, hn::Lt(hn::Set(tag, targets[other]), some)));
            std::array<uint32_t, 16> place_of;
            hn::StoreU(places, tag, place_of.data());
            for (uint32_t i = 0; i < std::min(lanes, end - at); ++i)
                edges[place_of[i]] = join(cone, targets[at + i]);
        }
    }
}

}  // namespace trilith::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace trilith {
namespace {

HWY_EXPORT(place_short_lists);

void count_into_lists(RankRange cones, const RecordShape shape, const BinMemory& memory) {
    const char* records = reinterpret_cast<const char*>(memory.edges.data());
    const char* end = records + memory.edges.size() * shape.bytes;
    const uint64_t mask = UINT64_MAX >> (64 - 8 * shape.bytes);
    const uint64_t target_mask = (uint64_t{1} << shape.target_bits) - 1;
    const uint64_t least = uint64_t{cones.first} << shape.target_bits;
    const auto list_of = [=](const char* record) {
        return ((load<uint64_t>(record) - least) & mask) >> shape.target_bits;
    };
    const std::span next(memory.ends, cones.end - cones.first);
    uint32_t* targets = memory.targets;
    std::ranges::fill(next, 0);
    for (const char* at = records; at != end; at += shape.bytes) ++next[list_of(at)];
    std::exclusive_scan(next.begin(), next.end(), next.begin(), 0U);
    for (const char* at = records; at != end; at += shape.bytes)
        targets[next[list_of(at)]++] = low_half(load<uint64_t>(at) & target_mask);
}

}  // namespace

std::span<const uint64_t> order_bin(RankRange cones, RecordShape shape, const BinMemory& memory) {
    // Longer lists are sorted faster than all their pairs are compared.
    const uint32_t longest_short = simd_enabled() ? 48 : 0;
    count_into_lists(cones, shape, memory);
    uint64_t* edges = memory.edges.data();
    // No edge is 0, since a cone comes after its target.
    std::ranges::fill(memory.edges, 0);
    if (longest_short > 0) HWY_DYNAMIC_DISPATCH(place_short_lists)(cones, memory, longest_short);
    for (uint32_t list = 0, begin = 0; list < cones.end - cones.first;
         begin = memory.ends[list++]) {
        const uint32_t end = memory.ends[list];
        if (end - begin <= longest_short) continue;
        sort_keys(std::span(memory.targets + begin, end - begin));
        for (uint32_t at = begin; at < end; ++at)
            edges[at] = join(cones.first + list, memory.targets[at]);
    }
    size_t count = 0;
    uint64_t previous = 0;
    for (const uint64_t edge : memory.edges) {
        edges[count] = edge;
        count += static_cast<size_t>(edge > previous);
        previous = std::max(previous, edge);
    }
    return memory.edges.first(count);
}

}  // namespace trilith
#endif
