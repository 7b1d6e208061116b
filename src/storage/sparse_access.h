// Reads and changes scattered parts of an array in a spool. They are taken in rising order, and
// those that lie close are moved together, so the cost is what they touch and never more than a
// scan.
#pragma once

#include <array>

#include "runtime/parallel.h"
#include "storage/spool.h"

namespace trilith {

/// The entries [first, end) of an array.
struct Extent {
    uint64_t first;
    uint64_t end;

    uint64_t size() const { return end - first; }
};

/// Calls `take(i, done, entries)` for the parts of each `extent_of(i)`, of which `done` entries
/// have gone before. With kWrite the extents must not overlap, and what `take` changes is stored.
template <class T, class ExtentOf, class Take>
void visit_extents(Spool& spool, Direction direction, Threads threads, size_t count,
                   const ExtentOf& extent_of, const Take& take) {
    constexpr size_t kWindow = 128 * kKiB / sizeof(T);
    // Moving this much takes about as long as asking for it.
    const bool is_on_disk = spool.has_outgrown_cache();
    const size_t gap = (is_on_disk ? 32 * kKiB : 4 * kKiB) / sizeof(T);
    const auto for_each_window = [&](size_t next, size_t end, const auto& visit) {
        while (next < end) {
            Extent window = extent_of(next);
            const size_t first = next++;
            for (; next < end; ++next) {
                const Extent more = extent_of(next);
                if (more.first > window.end + gap || more.end > window.first + kWindow) break;
                window.end = more.end;
            }
            visit(first, next, window);
        }
    };
    const size_t step = std::clamp<size_t>(count / threads / 4, 64, 16 * kKiB);
    for_each_piece(threads, count, step, [&](unsigned /*thread*/, uint64_t start, size_t size) {
        if (is_on_disk) {
            for_each_window(
                start, start + size, [&](size_t /*first*/, size_t /*end*/, Extent window) {
                    spool.read_ahead(window.first * sizeof(T), window.size() * sizeof(T));
                });
        }
        std::array<T, kWindow> room;
        for_each_window(start, start + size, [&](size_t first, size_t end, Extent window) {
            // Only a single extent is longer than the room.
            for (uint64_t at = window.first; at < window.end; at += kWindow) {
                const auto entries = std::span(room).first(std::min(kWindow, window.end - at));
                spool.read(at * sizeof(T), entries.data(), entries.size_bytes());
                for (size_t i = first; i < end; ++i) {
                    const Extent extent = extent_of(i);
                    const uint64_t from = std::max(extent.first, at);
                    take(i, from - extent.first,
                         entries.subspan(from - at, std::min(extent.end, at + kWindow) - from));
                }
                if (direction == Direction::kWrite)
                    spool.overwrite(at * sizeof(T), entries.data(), entries.size_bytes());
            }
        });
    });
}

}  // namespace trilith
