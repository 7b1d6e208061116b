// Out-lists in the compact form in which the hub kernel intersects them. The first ranks are so
// common that they take least room as a row of bits, and the next ones fit 16 bits (as in LOTUS,
// by Koohi Esfahani and others).
#pragma once

#include "triangles/kernel/intersect.h"

namespace trilith {

/// A row of bits is a whole number of cache lines.
inline constexpr uint32_t kRanksPerLine = 8 * kCacheLine;
inline constexpr uint32_t kMostRowLines = 32;
inline constexpr size_t kLongestRowBytes = kMostRowLines * kCacheLine;
/// Ranks below this are kept in 16 bits. The value itself pads a list, and is never marked.
inline constexpr Rank kShortRanks = UINT16_MAX;
inline constexpr uint32_t kProbeStep = 8;
inline constexpr size_t kVisitsAhead = 6;

/// A packed cone is a row, this header, its further short ranks padded to kProbeStep, and then its
/// long ranks.
struct PackedCone {
    uint32_t cone;          ///< Among the block's cones.
    uint32_t shorts_begin;  ///< The position in the block of the first rank after the row.
    uint32_t shorts;
    uint32_t longs;
    uint32_t triangles;  ///< Found at the cone so far, where they are summed by vertex.

    size_t shorts_bytes() const { return round_up(shorts, kProbeStep) * sizeof(uint16_t); }
};

/// A visit that waits for its pivot's turn.
struct HubVisit {
    uint32_t header_at;  ///< In bytes from the first packed cone.
    int32_t after_row;   ///< The pivot's position, from `shorts_begin`. Negative inside the row.
};

/// One pivot's list, and its visits.
struct HubGroup {
    char* packed;
    uint32_t row_lines;  ///< Of a packed cone.
    Rank pivot;
    const uint64_t* row;   ///< The part of N+(v) that rows cover.
    const uint8_t* marks;  ///< The rest of it, by `mark_of`.
    /// Those of later groups follow, and then the slack of a Buffer.
    std::span<const HubVisit> visits;
};

/// Where a rank is marked: long ranks step over the padding value.
constexpr size_t mark_of(Rank rank) { return size_t{rank} + (rank >= kShortRanks ? 1 : 0); }

inline PackedCone header_of(const char* packed, HubVisit visit) {
    return load<PackedCone>(packed + visit.header_at);
}

inline Visit plain_visit(const char* packed, HubVisit visit) {
    const PackedCone cone = header_of(packed, visit);
    return {cone.cone, cone.shorts_begin + static_cast<uint32_t>(visit.after_row)};
}

/// Sets the bits of the list's ranks that a row of zeros covers. Returns where the rest begins.
inline uint32_t fill_row(Side list, uint32_t lines, uint64_t* row) {
    if (lines == 0) return list.begin;
    // Bytes are set, since ranks in a row seldom share one and so seldom wait for each other.
    static constexpr std::array<uint8_t, 8> kBits = {1, 2, 4, 8, 16, 32, 64, 128};
    auto* bytes = reinterpret_cast<uint8_t*>(row);
    const Rank* next = list.targets + list.begin;
    const Rank* end = first_not_below(next, list.targets + list.end, lines * kRanksPerLine);
#pragma GCC unroll 4
    for (; next != end; ++next) bytes[*next / 8] |= kBits[*next % 8];
    return narrow(end - list.targets);
}

/// Packed cones are too short for the processor to learn to fetch them, so a later visit's is
/// fetched during this one. This fetches its start, and returns where to go on.
inline const char* fetch_ahead(const HubGroup& group, const HubVisit* visit) {
    const char* coming = group.packed + visit[kVisitsAhead].header_at;
    __builtin_prefetch(coming);
    __builtin_prefetch(coming + kCacheLine);
    return coming + 2 * kCacheLine;
}

/// Calls `probe(i, mark)` for the ranks that a visit has after its row, and for a few more, and
/// `end_step()` after every few. Probing past the pivot does no harm, since only ranks below it are
/// marked.
template <class Probe, class EndStep>
[[gnu::always_inline]] inline void for_each_probe(const HubGroup& group, const HubVisit* visit,
                                                  const Probe& probe, const EndStep& end_step) {
    const char* coming = fetch_ahead(group, visit);
    const char* ranks = group.packed + visit->header_at + sizeof(PackedCone);
    const auto probe_shorts = [&](int64_t count) {
        for (int64_t at = 0; at < count; at += kProbeStep) {
            __builtin_prefetch(coming + 2 * at);
            for (int64_t i = at; i < at + kProbeStep; ++i) probe(i, load<uint16_t>(ranks + 2 * i));
            end_step(at);
        }
    };
    if (group.pivot < kShortRanks) return probe_shorts(visit->after_row);
    const PackedCone cone = header_of(group.packed, *visit);
    probe_shorts(cone.shorts);
    for (int64_t i = cone.shorts, at = narrow<int64_t>(cone.shorts_bytes()); i < visit->after_row;
         ++i, at += 4) {
        __builtin_prefetch(coming + at);
        probe(i, size_t{load<Rank>(ranks + at)} + 1);
        end_step(i);
    }
}

/// Like `count_marked`, for a visit that has found `in_row`. It adds the triangles to their cone,
/// and those that it finds to their closers.
inline uint32_t sum_marked(const HubGroup& group, const HubVisit* visit, uint32_t in_row,
                           uint32_t* of_closers) {
    uint32_t found = in_row;
    for_each_probe(
        group, visit,
        [&, marks = group.marks](int64_t /*i*/, size_t mark) {
            const uint32_t marked = marks[mark];
            of_closers[mark] += marked;
            found += marked;
        },
        [](int64_t /*i*/) {});
    char* at_cone = group.packed + visit->header_at + offsetof(PackedCone, triangles);
    store(at_cone, load<uint32_t>(at_cone) + found);
    return found;
}

inline uint64_t count_marked(const HubGroup& group, const HubVisit* visit) {
    uint64_t count = 0;
    // Summed in a byte, each probe is one instruction beside its load.
    uint8_t found = 0;
    for_each_probe(
        group, visit,
        [&, marks = group.marks](int64_t /*i*/, size_t mark) { found += marks[mark]; },
        [&](int64_t /*i*/) { count += std::exchange(found, 0); });
    return count;
}

}  // namespace trilith
