// The order of the ids within a sorted row: the least that keeps its meaning.
#pragma once

#include <algorithm>

#include "graph/timed_triads.h"
#include "graph/triads.h"
#include "io/write/table.h"

namespace trilith {

/// Puts up to three ids in rising order.
template <class T>
void order_ids_of_row(std::span<T> ids) {
    const auto order = [&](size_t i, size_t j) {
        const T least = std::min(ids[i], ids[j]);
        ids[j] = std::max(ids[i], ids[j]);
        ids[i] = least;
    };
    if (ids.size() > 1) order(0, 1);
    if (ids.size() < 3) return;
    order(1, 2);
    order(0, 1);
}

/// Takes the least order of a triangle that has the same arcs. Its values move with them.
template <class T>
void order_triad(const Table& table, std::span<T> ids, uint64_t* figures) {
    const unsigned arcs = table.is_directed ? kArcsOfType[*figures++] : kArcsOfType.back();
    const std::array<T, 3> given = {ids[0], ids[1], ids[2]};
    std::array<T, 3> least = given;
    const Reordering* best = kReorderings.data();
    for (const Reordering& order : kReorderings) {
        const std::array<T, 3> moved = {given[order.vertices[0]], given[order.vertices[1]],
                                        given[order.vertices[2]]};
        if (!(moved < least) || order.applied_to(arcs) != arcs) continue;
        least = moved;
        best = &order;
    }
    std::ranges::copy(least, ids.begin());
    if (table.value_kind == ValueKind::kNone) return;

    // An undirected edge has one value for its two arcs.
    const size_t step = table.is_directed ? 1 : 2;
    std::array<uint64_t, 6> values{};
    std::copy_n(figures, values.size() / step, values.begin());
    for (size_t arc = 0; arc < values.size(); arc += step)
        figures[arc / step] = values[best->arcs[arc] / step];
}

/// Events at the same time may be taken in several orders that give the same type.
template <class T>
void order_timed_triad(const Table& table, std::span<T> ids, uint64_t* figures) {
    const uint64_t type = table.is_directed ? *figures++ : 0;
    const std::array times = {figures[0], figures[1], figures[2]};
    if (times[0] < times[1] && times[1] < times[2]) return;
    const std::array<T, 3> given = {ids[0], ids[1], ids[2]};
    const std::array values = {figures[3], figures[4], figures[5]};
    for_each_timed_triad(
        steps_of_type(type), times, table.is_directed, [&](const TimedTriad& triad) {
            const std::array<T, 3> moved = {given[triad.vertices[0]], given[triad.vertices[1]],
                                            given[triad.vertices[2]]};
            if (triad.type != type || !std::ranges::lexicographical_compare(moved, ids)) return;
            std::ranges::copy(moved, ids.begin());
            for (size_t i = 0; i < 3; ++i) figures[3 + i] = values[triad.events[i]];
        });
}

template <class T>
void order_row(const Table& table, std::span<T> ids, uint64_t* figures) {
    if (table.ids == 3 && !table.figures.empty()) return order_triad(table, ids, figures);
    if (!table.is_directed) order_ids_of_row(ids);
}

}  // namespace trilith
