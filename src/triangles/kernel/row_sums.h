// Counts, for each bit of a row, how many rows have it set. The counts are kept in planes of bits,
// to which carry-save adders take eight rows at a time (Harley and Seal).
#pragma once

#include "triangles/kernel/hub_lists.h"

namespace trilith {

struct RowSums {
    static constexpr size_t kRowsAtOnce = 8;
    static constexpr size_t kPlanes = 3;
    using Row = std::array<uint8_t, kLongestRowBytes>;

    /// A row of the second level stands for eight of the first.
    struct alignas(kCacheLine) Level {
        std::array<Row, kRowsAtOnce> waiting;
        std::array<Row, kPlanes> planes;
        size_t count;
    };

    /// Adds `weight` to the count of each rank in the row, and clears it.
    static void move_into(uint32_t* counts, Row& row, size_t bytes, uint32_t weight) {
        for (size_t at = 0; at < bytes; at += sizeof(uint64_t)) {
            for (auto word = load<uint64_t>(&row[at]); word != 0; word &= word - 1)
                counts[8 * at + static_cast<size_t>(std::countr_zero(word))] += weight;
        }
        std::memset(row.data(), 0, bytes);
    }

    /// Afterwards all is zero. Until then no row may be shorter than the one before.
    void move_into(uint32_t* counts, size_t bytes) {
        uint32_t weight = 1;
        for (Level& level : levels) {
            for (size_t i = 0; i < kRowsAtOnce; ++i)
                move_into(counts, level.waiting[i], bytes, i < level.count ? weight : 0);
            for (Row& plane : level.planes)
                move_into(counts, plane, bytes, std::exchange(weight, 2 * weight));
            level.count = 0;
        }
    }

    std::array<Level, 2> levels;
    alignas(kCacheLine) Row carry;
};

}  // namespace trilith
