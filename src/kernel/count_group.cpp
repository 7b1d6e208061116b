#include "kernel/count_group.h"

#include "base/simd.h"

// Highway compiles this file once for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernel/count_group.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace trilith::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

#if HWY_TARGET != HWY_SCALAR
// The bits that two cache lines have in common, counted in each byte of a vector.
template <class Tag>
HWY_INLINE hn::Vec<Tag> common_bits(Tag tag, const uint8_t* one, const uint8_t* other) {
    auto counts = hn::Zero(tag);
    for (size_t at = 0; at < kCacheLine; at += hn::Lanes(tag)) {
        const auto common = hn::And(hn::LoadU(tag, one + at), hn::LoadU(tag, other + at));
        counts = hn::Add(counts, hn::PopulationCount(common));
    }
    return counts;
}

uint64_t count_group(const HubGroup& given) {
    const HubGroup group = given;
    const hn::CappedTag<uint8_t, kCacheLine> bytes;
    const hn::Repartition<uint64_t, decltype(bytes)> words;
    const uint32_t lines = std::min(group.row_lines, group.pivot / kRanksPerLine + 1);
    const auto* pivot_row = reinterpret_cast<const uint8_t*>(group.row);
    auto in_rows = hn::Zero(words);
    uint64_t count = 0;
    for (const HubVisit& visit : group.visits) {
        const char* rows = group.packed - group.row_lines * kCacheLine;
        const auto* row = reinterpret_cast<const uint8_t*>(rows + visit.header_at);
        const char* coming = rows + (&visit)[kVisitsAhead].header_at;
        for (size_t at = 0; at < lines * kCacheLine; at += kCacheLine) {
            __builtin_prefetch(coming + at);
            in_rows = hn::Add(in_rows, hn::SumsOf8(common_bits(bytes, row + at, pivot_row + at)));
        }
        count += count_marked(group, &visit);
    }
    return count + hn::GetLane(hn::SumOfLanes(words, in_rows));
}
#else
uint64_t count_group(const HubGroup& /*group*/) { std::abort(); }  // See simd_enabled.
#endif

}  // namespace trilith::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace trilith {
namespace {

HWY_EXPORT(count_group);

}  // namespace

uint64_t count_group(const HubGroup& group) {
    if (group.row_lines > 0) return HWY_DYNAMIC_DISPATCH(count_group)(group);
    uint64_t count = 0;
    for (const HubVisit& visit : group.visits) count += count_marked(group, &visit);
    return count;
}

}  // namespace trilith
#endif
