// The triples of events on one triangle u > v > w: one event on each edge, all within a window.
#pragma once

#include "graph/timed_triads.h"
#include "timed/event_lists.h"

namespace trilith {

struct EventTriangle {
    std::array<Rank, 3> ranks;       ///< u, v and w.
    std::array<EventList, 3> edges;  ///< uv, vw and uw.
    uint64_t window;
    /// A triple whose events are all before this time belongs to an earlier slice.
    uint64_t first_own;

    /// The numbers of its edges, by their numbers of events.
    std::array<unsigned, 3> quietest_first() const {
        std::array<unsigned, 3> order = {0, 1, 2};
        for (const size_t i : {0U, 1U, 0U}) {
            if (edges[order[i]].size > edges[order[i + 1]].size) std::swap(order[i], order[i + 1]);
        }
        return order;
    }
};

/// By type. Without directions only their sum has a meaning.
using TypeCounts = std::array<uint128_t, kTimedTypeNames.size()>;

inline uint128_t sum_of(const TypeCounts& counts, TriadSet types) {
    uint128_t sum = 0;
    for (size_t type = 0; type < counts.size(); ++type)
        sum += (types >> type & 1) != 0 ? counts[type] : 0;
    return sum;
}

/// It costs the events of the two quieter edges, each with a search among those of the third.
void count_triples(const EventTriangle& triangle, TypeCounts& counts);

/// How the triple with the event `at[i]` on edge i is written.
const TimedTriad& triad_of(const EventTriangle& triangle, const std::array<uint32_t, 3>& at,
                           bool is_directed);

/// Calls `take(at)` for each triple. No pair of events is tried that is in none.
template <class Take>
void for_each_triple(const EventTriangle& triangle, const Take& take) {
    const auto [first, second, third] = triangle.quietest_first();
    const EventList xs = triangle.edges[first];
    const EventList ys = triangle.edges[second];
    const EventList zs = triangle.edges[third];
    const uint64_t window = triangle.window;
    uint32_t y_begin = 0;
    uint32_t z_begin = 0;
    uint32_t z_end = 0;
    std::array<uint32_t, 3> at{};
    for (uint32_t x = 0; x < xs.size; ++x) {
        const uint64_t time = xs.time(x);
        z_begin = zs.seek(z_begin, less(time, window));
        z_end = zs.seek(z_end, time + window + 1);
        if (z_begin == z_end) continue;
        y_begin = ys.seek(y_begin, less(std::max(time, zs.time(z_begin)), window));
        const uint64_t last = std::min(time, zs.time(z_end - 1)) + window;
        uint32_t from = z_begin;
        for (uint32_t y = y_begin; y < ys.size && ys.time(y) <= last; ++y) {
            const uint64_t earlier = std::min(time, ys.time(y));
            const uint64_t later = std::max(time, ys.time(y));
            from = zs.seek(from, less(later, window));
            at[first] = x;
            at[second] = y;
            for (uint32_t z = later < triangle.first_own ? zs.seek(from, triangle.first_own) : from;
                 z < z_end && zs.time(z) <= earlier + window; ++z) {
                at[third] = z;
                take(at);
            }
        }
    }
}

}  // namespace trilith
