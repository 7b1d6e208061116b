#include "triangles/kernel/count_group.h"

#include "runtime/simd.h"

// Highway compiles this file once for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "triangles/kernel/count_group.cpp"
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
// Adds the waiting rows to the planes. What overflows those goes to `carry`.
HWY_NOINLINE void fold_rows(RowSums::Level& level, size_t bytes, uint8_t* carry) {
    const hn::CappedTag<uint8_t, kCacheLine> tag;
    using Bits = hn::Vec<decltype(tag)>;
    const auto add = [](Bits& sum, Bits one, Bits other) HWY_ATTR {
        const Bits either = hn::Xor(one, other);
        const Bits carried = hn::Or(hn::And(one, other), hn::And(sum, either));
        sum = hn::Xor(sum, either);
        return carried;
    };
    for (size_t at = 0; at < bytes; at += hn::Lanes(tag)) {
        auto ones = hn::LoadU(tag, &level.planes[0][at]);
        auto twos = hn::LoadU(tag, &level.planes[1][at]);
        auto fours = hn::LoadU(tag, &level.planes[2][at]);
        const auto add_two = [&](size_t i) HWY_ATTR {
            return add(ones, hn::LoadU(tag, &level.waiting[i][at]),
                       hn::LoadU(tag, &level.waiting[i + 1][at]));
        };
        const auto add_four = [&](size_t i) HWY_ATTR {
            const Bits first = add_two(i);
            return add(twos, first, add_two(i + 2));
        };
        const Bits first = add_four(0);
        hn::StoreU(add(fours, first, add_four(4)), tag, carry + at);
        hn::StoreU(ones, tag, &level.planes[0][at]);
        hn::StoreU(twos, tag, &level.planes[1][at]);
        hn::StoreU(fours, tag, &level.planes[2][at]);
    }
    level.count = 0;
}

uint64_t sum_group_by_vertex(const HubGroup& given, RowSums& sums, uint32_t* of_closers) {
    constexpr size_t kRowsAtOnce = RowSums::kRowsAtOnce;
    const HubGroup group = given;
    const hn::CappedTag<uint8_t, kCacheLine> bytes;
    const hn::Repartition<uint64_t, decltype(bytes)> words;
    const size_t length = std::min(group.row_lines, group.pivot / kRanksPerLine + 1) * kCacheLine;
    const auto* pivot_row = reinterpret_cast<const uint8_t*>(group.row);
    const char* rows = group.packed - group.row_lines * kCacheLine;
    auto& [first, second] = sums.levels;
    uint64_t count = 0;
    for (const HubVisit& visit : group.visits) {
        const auto* row = reinterpret_cast<const uint8_t*>(rows + visit.header_at);
        const char* coming = rows + (&visit)[kVisitsAhead].header_at;
        uint8_t* closers = first.waiting[first.count].data();
        auto in_row = hn::Zero(words);
        for (size_t line = 0; line < length; line += kCacheLine) {
            __builtin_prefetch(coming + line);
            auto counts = hn::Zero(bytes);
            for (size_t at = line; at < line + kCacheLine; at += hn::Lanes(bytes)) {
                const auto common =
                    hn::And(hn::LoadU(bytes, row + at), hn::LoadU(bytes, pivot_row + at));
                hn::StoreU(common, bytes, closers + at);
                counts = hn::Add(counts, hn::PopulationCount(common));
            }
            in_row = hn::Add(in_row, hn::SumsOf8(counts));
        }
        count += sum_marked(group, &visit, low_half(hn::GetLane(hn::SumOfLanes(words, in_row))),
                            of_closers);
        if (length == 0 || ++first.count < kRowsAtOnce) continue;
        fold_rows(first, length, second.waiting[second.count].data());
        if (++second.count < kRowsAtOnce) continue;
        fold_rows(second, length, sums.carry.data());
        RowSums::move_into(of_closers, sums.carry, length, kRowsAtOnce * kRowsAtOnce);
    }
    return count;
}

// Most probes miss, so the closers that were hit are gathered, and counted afterwards.
uint64_t sum_group_by_edge(const HubGroup& given, uint32_t* all_counters, uint32_t* of_closers) {
    constexpr size_t kMostHits = 2048;
    // It moves the lanes of a mask to the front. Highway's Compress copies its table for each call.
    static constexpr auto kBytesOfLanes = [] {
        std::array<std::array<uint16_t, kProbeStep>, 1U << kProbeStep> table{};
        for (size_t mask = 0; mask < table.size(); ++mask) {
            for (size_t rest = mask, i = 0; rest != 0; rest &= rest - 1)
                table[mask][i++] = static_cast<uint16_t>(0x0202 * std::countr_zero(rest) + 0x0100);
        }
        return table;
    }();
    const HubGroup group = given;
    const hn::FixedTag<uint16_t, kProbeStep> shorts;
    const hn::CappedTag<uint32_t, kProbeStep> words;
    const hn::Rebind<uint8_t, decltype(words)> flags;
    std::array<uint16_t, kMostHits + kProbeStep> hits;
    size_t held = 0;
    uint64_t total = 0;
    const auto count_hits = [&] {
        for (const uint16_t closer : std::span(hits).first(std::exchange(held, 0)))
            ++of_closers[closer];
    };
    for (const HubVisit& visit : group.visits) {
        const PackedCone cone = header_of(group.packed, visit);
        const auto* ranks =
            reinterpret_cast<const uint16_t*>(group.packed + visit.header_at + sizeof cone);
        const char* coming = fetch_ahead(group, &visit);
        const uint32_t* counters_to_come =
            all_counters + header_of(group.packed, (&visit)[2]).shorts_begin;
        uint32_t* counters = all_counters + cone.shorts_begin;
        const auto before_pivot = static_cast<uint32_t>(visit.after_row);
        uint32_t found = 0;
        for (size_t at = 0, end = std::min(before_pivot, cone.shorts); at < end; at += kProbeStep) {
            __builtin_prefetch(coming + 2 * at);
            __builtin_prefetch(counters_to_come + at, 1);
            uint64_t marked = 0;
#pragma GCC unroll 8
            for (size_t i = 0; i < kProbeStep; ++i)
                marked |= uint64_t{group.marks[ranks[at + i]]} << 8 * i;
            for (size_t i = 0; i < kProbeStep; i += hn::Lanes(words)) {
                const auto more = hn::PromoteTo(
                    words, hn::LoadU(flags, reinterpret_cast<const uint8_t*>(&marked) + i));
                hn::StoreU(hn::Add(hn::LoadU(words, counters + at + i), more), words,
                           counters + at + i);
            }
            // The product has the low bit of each byte in its highest one.
            const uint64_t bits = marked * 0x0102040810204080U >> 56;
            hn::StoreU(hn::TableLookupBytes(hn::LoadU(shorts, ranks + at),
                                            hn::LoadU(shorts, kBytesOfLanes[bits].data())),
                       shorts, &hits[held]);
            const auto count = static_cast<uint32_t>(hwy::PopCount(bits));
            found += count;
            if ((held += count) >= kMostHits) count_hits();
        }
        const char* longs = reinterpret_cast<const char*>(ranks) + cone.shorts_bytes();
        for (uint32_t i = cone.shorts; i < before_pivot; ++i, longs += sizeof(Rank)) {
            const size_t mark = mark_of(load<Rank>(longs));
            const uint32_t marked = group.marks[mark];
            counters[i] += marked;
            of_closers[mark] += marked;
            found += marked;
        }
        counters[before_pivot] += found;
        total += found;
    }
    count_hits();
    return total;
}

#else
// See simd_enabled.
uint64_t sum_group_by_edge(const HubGroup& /*group*/, uint32_t* /*counters*/,
                           uint32_t* /*of_closers*/) {
    std::abort();
}
uint64_t count_group(const HubGroup& /*group*/) { std::abort(); }
uint64_t sum_group_by_vertex(const HubGroup& /*group*/, RowSums& /*sums*/,
                             uint32_t* /*of_closers*/) {
    std::abort();
}
#endif

}  // namespace trilith::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace trilith {
namespace {

HWY_EXPORT(count_group);
HWY_EXPORT(sum_group_by_vertex);
HWY_EXPORT(sum_group_by_edge);

}  // namespace

uint64_t count_group(const HubGroup& group) {
    if (group.row_lines > 0) return HWY_DYNAMIC_DISPATCH(count_group)(group);
    uint64_t count = 0;
    for (const HubVisit& visit : group.visits) count += count_marked(group, &visit);
    return count;
}

uint64_t sum_group_by_edge(const HubGroup& group, uint32_t* counters, uint32_t* of_closers) {
    return HWY_DYNAMIC_DISPATCH(sum_group_by_edge)(group, counters, of_closers);
}

uint64_t sum_group_by_vertex(const HubGroup& group, RowSums& rows, uint32_t* of_closers) {
    return HWY_DYNAMIC_DISPATCH(sum_group_by_vertex)(group, rows, of_closers);
}

}  // namespace trilith
#endif
