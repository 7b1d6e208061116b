// Out-lists in the compact form in which the hub kernel intersects them. The first ranks are so
// common that they take least room as a row of bits, and the next ones fit 16 bits (as in LOTUS,
// by Koohi Esfahani and others).
#pragma once

#include "kernel/intersect.h"

namespace trilith {

/// A row of bits is a whole number of cache lines.
inline constexpr uint32_t kRanksPerLine = 8 * kCacheLine;
inline constexpr uint32_t kMostRowLines = 32;
/// Ranks below this are kept in 16 bits. The value itself pads a list, and is never marked.
inline constexpr Rank kShortRanks = UINT16_MAX;
inline constexpr uint32_t kProbeStep = 8;
inline constexpr size_t kVisitsAhead = 4;

/// A packed cone is this header, a row, and its further short ranks, padded to kProbeStep. Ranks
/// beyond those are read from the block.
struct PackedCone {
    uint32_t cone;          ///< Among the block's cones.
    uint32_t begin;         ///< Of the cone's list, in the block.
    uint32_t shorts_begin;  ///< The short ranks are these positions of the block.
    uint32_t shorts_end;
};

/// A visit that waits for its pivot's turn.
struct HubVisit {
    uint32_t row_at;  ///< The packed cone's row, in bytes from the first. Its header is before it.
    int32_t after_row;  ///< The pivot's position, from `shorts_begin`. Negative inside the row.
};

/// One pivot's list, and its visits.
struct HubGroup {
    const char* packed;
    const Rank* targets;  ///< The block's.
    uint32_t row_lines;   ///< Of a packed cone.
    Rank pivot;
    const uint64_t* row;   ///< The part of N+(v) that rows cover.
    const uint8_t* marks;  ///< The rest of it, by `mark_of`.
    /// Those of later groups follow, and then the slack of a Buffer.
    std::span<const HubVisit> visits;
};

/// Where a rank is marked: long ranks step over the padding value.
constexpr size_t mark_of(Rank rank) { return size_t{rank} + (rank >= kShortRanks ? 1 : 0); }

inline PackedCone header_of(const char* packed, HubVisit visit) {
    return load<PackedCone>(packed + visit.row_at - sizeof(PackedCone));
}

inline Visit plain_visit(const char* packed, HubVisit visit) {
    const PackedCone cone = header_of(packed, visit);
    return {cone.cone, cone.shorts_begin + static_cast<uint32_t>(visit.after_row)};
}

/// Sets the bits of the list's ranks that a row of zeros covers. Returns where the rest begins.
inline uint32_t fill_row(Side list, uint32_t lines, uint64_t* row) {
    uint64_t word = 0;
    size_t last = 0;
    for (; list.begin < list.end && list.targets[list.begin] < lines * kRanksPerLine;
         ++list.begin) {
        // The word stays in a register, so that no store has to be waited for.
        const Rank rank = list.targets[list.begin];
        const bool same = std::exchange(last, rank / 64) == rank / 64;
        word = (word & (0 - static_cast<uint64_t>(same))) | uint64_t{1} << rank % 64;
        row[last] = word;
    }
    return list.begin;
}

/// Packed cones are too short for the processor to learn to fetch them, so a later visit's is
/// fetched during this one.
inline void fetch_ahead(const HubGroup& group, const HubVisit* visit, uint32_t lines) {
    const HubVisit coming = visit[kVisitsAhead];
    const char* row = group.packed + coming.row_at;
    for (uint32_t line = 0; line < lines; ++line) __builtin_prefetch(row + line * kCacheLine);
    const char* shorts = row + group.row_lines * kCacheLine;
    __builtin_prefetch(shorts);
    __builtin_prefetch(shorts + kCacheLine);
}

/// Counts the marked ranks among those that a visit has after its row.
inline uint64_t count_marked(const HubGroup& group, const HubVisit* visit) {
    const size_t row_bytes = group.row_lines * kCacheLine;
    const auto* shorts =
        reinterpret_cast<const uint16_t*>(group.packed + visit->row_at + row_bytes);
    const char* coming = group.packed + visit[kVisitsAhead].row_at + row_bytes + 2 * kCacheLine;
    const uint8_t* marks = group.marks;
    int64_t end = visit->after_row;
    uint64_t count = 0;
    if (group.pivot >= kShortRanks) {
        const PackedCone cone = header_of(group.packed, *visit);
        const Rank* longs_end = group.targets + cone.shorts_begin + end;
        for (const Rank* rank = group.targets + cone.shorts_end; rank < longs_end; ++rank)
            count += marks[size_t{*rank} + 1];
        end = cone.shorts_end - cone.shorts_begin;
    }
    // Probing past the pivot does no harm, since only ranks below it are marked.
    for (int64_t at = 0; at < end; at += kProbeStep) {
        __builtin_prefetch(coming + 2 * at);
        // Summed in a byte, each probe is one instruction beside its load.
        uint8_t found = 0;
        for (int64_t i = 0; i < kProbeStep; ++i) found += marks[shorts[at + i]];
        count += found;
    }
    return count;
}

}  // namespace trilith
