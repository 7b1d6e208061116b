// The types of timed triangles, and the order of their vertices and events that shows them.
#pragma once

#include <algorithm>

#include "graph/triads.h"

namespace trilith {

/// An event from one to another of the vertices 0, 1 and 2.
using Step = std::array<uint8_t, 2>;
using Steps = std::array<Step, 3>;

inline constexpr TriadSet kAllTimedTypes = (1U << kTimedTypeNames.size()) - 1;

/// No name stands for all. Throws a UsageError for an unknown one.
inline TriadSet timed_types_named(std::span<const std::string> names) {
    constexpr TriadSet kCyclic = 0b11;
    return types_named(names, kTimedTypeNames, kCyclic);
}

constexpr Steps steps_of_type(size_t type) {
    Steps steps{};
    for (size_t i = 0; i < 6; ++i)
        steps[i / 2][i % 2] = static_cast<uint8_t>(kTimedTypeNames[type][i / 2 * 3 + i % 2] - 'a');
    return steps;
}

/// How a timed triangle is written. Without directions its type is the first.
struct TimedTriad {
    uint8_t type;
    std::array<uint8_t, 3> vertices;  ///< That are a, b and c.
    std::array<uint8_t, 3> events;    ///< In order of time.
};

/// Calls `take(triad)` for each order of the events in which their times do not fall.
template <class Time, class Take>
constexpr void for_each_timed_triad(const Steps& steps, const std::array<Time, 3>& times,
                                    bool is_directed, const Take& take) {
    for (const Reordering& order : kReorderings) {
        const auto events = order.vertices;
        if (times[events[0]] > times[events[1]] || times[events[1]] > times[events[2]]) continue;
        const Step second = steps[events[1]];
        auto [a, b] = steps[events[0]];
        if (!is_directed && (a == second[0] || a == second[1])) std::swap(a, b);
        const auto c = static_cast<uint8_t>(3 - a - b);
        TimedTriad triad{0, {a, b, c}, events};
        const auto has_type = [&] {
            return std::ranges::equal(
                steps_of_type(triad.type), events, [&](Step step, uint8_t event) {
                    return steps[event] == Step{triad.vertices[step[0]], triad.vertices[step[1]]};
                });
        };
        while (is_directed && !has_type()) ++triad.type;
        take(triad);
    }
}

}  // namespace trilith
