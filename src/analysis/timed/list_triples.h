// Lists the triples on a triangle, at the cost of its events and of the triples that are listed.
// Both ways call `take(at, triad)` for the triple that has the event `at[i]` on edge i.
#pragma once

#include "analysis/timed/triples.h"

namespace trilith {

using Triple = std::array<uint32_t, 3>;

template <class Source>
const TimedTriad& triad_of(const EventTriangle<Source>& triangle, const Triple& at,
                           const TriadTable& triads) {
    unsigned order = 0;
    unsigned backward = 0;
    for (unsigned edge = 0; edge < 3; ++edge) {
        backward |= triangle.edges[edge].is_backward(at[edge]) << edge;
        for (const unsigned other : {(edge + 1) % 3, (edge + 2) % 3})
            order += triangle.edges[other].time(at[other]) < triangle.edges[edge].time(at[edge])
                         ? kPlaceValues[edge]
                         : 0;
    }
    return triads[order][backward];
}

/// Those of all types. It tries no pair of events that is in no triple.
template <class Source, class Take>
void for_each_triple(const EventTriangle<Source>& triangle, const TriadTable& triads,
                     const Take& take) {
    const auto [first, second, third] = triangle.quietest_first();
    const auto xs = triangle.edges[first];
    const auto ys = triangle.edges[second];
    const auto zs = triangle.edges[third];
    const uint64_t window = triangle.window;
    const uint32_t z_own = zs.seek(0, triangle.first_own);
    uint32_t y_begin = 0;
    uint32_t z_begin = 0;
    uint32_t z_end = 0;
    Triple at{};
    for (uint32_t x = 0; x < xs.size; ++x) {
        const uint64_t time = xs.time(x);
        z_begin = zs.seek(z_begin, less(time, window));
        z_end = zs.seek(z_end, time + window + 1);
        if (z_begin == z_end) continue;
        uint32_t y = y_begin = ys.seek(y_begin, less(std::max(time, zs.time(z_begin)), window));
        if (time < triangle.first_own)
            y = ys.seek(y, z_own < z_end ? less(zs.time(z_own), window) : triangle.first_own);
        const uint64_t last = std::min(time, zs.time(z_end - 1)) + window;
        for (uint32_t from = z_begin; y < ys.size && ys.time(y) <= last; ++y) {
            const uint64_t earlier = std::min(time, ys.time(y));
            const uint64_t later = std::max(time, ys.time(y));
            from = zs.seek(from, less(later, window));
            at[first] = x;
            at[second] = y;
            for (uint32_t z = later < triangle.first_own ? std::max(from, z_own) : from;
                 z < z_end && zs.time(z) <= earlier + window; ++z) {
                at[third] = z;
                take(at, triad_of(triangle, at, triads));
            }
        }
    }
}

/// One way in which three events x, y and z can follow each other. It decides their type.
struct TriplePattern {
    std::array<uint8_t, 3> edges;  ///< Of x, y and z.
    unsigned backward;             ///< A bit for each edge.
    /// 0 if x, or z, is at the time of y; otherwise 1, the least difference.
    unsigned x_gap;
    unsigned z_gap;
};

/// Each y either has a triple, or tells how far to leap.
template <class Source, class Take>
void for_each_triple_in(const EventTriangle<Source>& triangle, const TriplePattern& pattern,
                        const Take& take) {
    struct OneWay {
        const EventList<Source>& all;
        unsigned backward;

        // Moves to the first of them from `i` on that is not before `time`, if there is one.
        bool reach(uint32_t& i, uint64_t time = 0) const {
            i = all.seek_direction(all.seek(i, time), backward);
            return i < all.size;
        }
    };
    const auto events_on = [&](unsigned edge) {
        return OneWay{triangle.edges[edge], pattern.backward >> edge & 1};
    };
    const OneWay xs = events_on(pattern.edges[0]);
    const OneWay ys = events_on(pattern.edges[1]);
    const OneWay zs = events_on(pattern.edges[2]);
    const uint64_t window = triangle.window;
    Triple at{};
    uint32_t& x = at[pattern.edges[0]];
    uint32_t& y = at[pattern.edges[1]];
    uint32_t& z = at[pattern.edges[2]];
    uint32_t first_x = 0;
    uint32_t first_z = 0;
    for (uint64_t earliest = 0; ys.reach(y, earliest);) {
        const uint64_t time = ys.all.time(y);
        if (!zs.reach(first_z, std::max(time + pattern.z_gap, triangle.first_own))) return;
        const uint64_t end = zs.all.time(first_z);
        if (!xs.reach(first_x, std::max(less(end, window), pattern.x_gap == 0 ? time : 0))) return;
        earliest = std::max(xs.all.time(first_x) + pattern.x_gap, pattern.z_gap == 0 ? end : 0);
        if (earliest > time) continue;

        const auto has_x = [&](uint32_t& i, uint64_t from) {
            return xs.reach(i, from) && xs.all.time(i) + pattern.x_gap <= time;
        };
        uint32_t x_in_window = first_x;
        for (z = first_z; zs.reach(z) && (pattern.z_gap != 0 || zs.all.time(z) == time) &&
                          has_x(x_in_window, less(zs.all.time(z), window));
             ++z) {
            for (x = x_in_window; has_x(x, 0); ++x) take(at);
        }
        ++y;
    }
}

/// Those of some types, a pattern at a time.
template <class Source, class Take>
void for_each_triple_of(const EventTriangle<Source>& triangle, TriadSet types,
                        const TriadTable& triads, const Take& take) {
    for (const Reordering& reordering : kReorderings) {
        const auto edges = reordering.vertices;
        // Events at one time are taken in the order of their edges, so that they come only once.
        for (unsigned x_gap = edges[0] < edges[1] ? 0 : 1; x_gap <= 1; ++x_gap) {
            for (unsigned z_gap = edges[1] < edges[2] ? 0 : 1; z_gap <= 1; ++z_gap) {
                const auto& by_directions = triads[x_gap * kPlaceValues[edges[1]] +
                                                   (x_gap + z_gap) * kPlaceValues[edges[2]]];
                for (unsigned backward = 0; backward < by_directions.size(); ++backward) {
                    const TimedTriad& triad = by_directions[backward];
                    if ((types >> triad.type & 1) == 0) continue;
                    for_each_triple_in(triangle, {edges, backward, x_gap, z_gap},
                                       [&](const Triple& at) { take(at, triad); });
                }
            }
        }
    }
}

}  // namespace trilith
