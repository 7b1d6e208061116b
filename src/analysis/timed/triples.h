// The triples of events on one triangle u > v > w: one event on each edge, all within a window.
#pragma once

#include "analysis/timed/event_lists.h"
#include "analysis/timed/stored_events.h"
#include "graph/timed_triads.h"

namespace trilith {

template <class Source>
struct EventTriangle {
    std::array<Rank, 3> ranks;               ///< u, v and w.
    std::array<EventList<Source>, 3> edges;  ///< uv, vw and uw.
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
template <class Source>
void count_triples(const EventTriangle<Source>& triangle, TypeCounts& counts);

/// How a triple is written, by the order of its events and then by their directions. An order is a
/// number in base 3, whose digit for each edge is the level of its time: equal times have equal
/// levels. The directions are a bit for each edge.
using TriadTable = std::array<std::array<TimedTriad, 8>, 27>;
inline constexpr std::array<unsigned, 3> kPlaceValues = {1, 3, 9};
const TriadTable& triad_table(bool is_directed);

}  // namespace trilith
