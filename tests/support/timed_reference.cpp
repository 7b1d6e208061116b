#include "support/timed_reference.h"

#include <algorithm>

namespace trilith::test {
namespace {

// The row of three events in this order, if they are in order of time.
std::optional<TimedRow> row_in_order(const std::array<const TimedEdge<Id>*, 3>& events,
                                     bool directed) {
    TimedRow row{};
    for (size_t i = 0; i < 3; ++i) {
        row.times[i] = events[i]->time;
        row.values[i] = std::get<int64_t>(events[i]->value);
    }
    if (!std::ranges::is_sorted(row.times)) return std::nullopt;
    auto [a, b] = events[0]->ends;
    const auto [x, y] = events[1]->ends;
    if (!directed && (a == x || a == y)) std::swap(a, b);
    row.ids = {a, b, x == a || x == b ? y : x};
    std::string type;
    for (const auto* event : events) {
        if (!type.empty()) type += '-';
        for (const Id end : event->ends) type += end == a ? 'a' : end == b ? 'b' : 'c';
    }
    if (directed)
        row.type =
            narrow<size_t>(std::ranges::find(kTimedTypeNames, type) - kTimedTypeNames.begin());
    return row;
}

}  // namespace

std::vector<TimedRow> every_timed_triangle(const Payments& events, int64_t window, bool directed) {
    Edges edges;
    std::map<Edge, std::vector<const TimedEdge<Id>*>> of_edge;
    for (const auto& event : events) {
        edges.push_back(event.ends);
        of_edge[{std::ranges::min(event.ends), std::ranges::max(event.ends)}].push_back(&event);
    }
    std::vector<TimedRow> rows;
    const auto add = [&](std::array<const TimedEdge<Id>*, 3> triple) {
        const auto [first, last] = std::minmax({triple[0]->time, triple[1]->time, triple[2]->time});
        if (last - first > window) return;
        std::vector<TimedRow> orders;
        std::ranges::sort(triple);
        do {
            if (const auto row = row_in_order(triple, directed)) orders.push_back(*row);
        } while (std::ranges::next_permutation(triple).found);
        rows.push_back(std::ranges::min(
            orders, {}, [](const TimedRow& row) { return std::pair(row.type, row.ids); }));
    };
    for (const auto& [u, v, w] : Reference(edges).triangles) {
        for (const auto* x : of_edge[{u, v}]) {
            for (const auto* y : of_edge[{v, w}]) {
                for (const auto* z : of_edge[{u, w}]) add({x, y, z});
            }
        }
    }
    std::sort(rows.begin(), rows.end());
    return rows;
}

Payments random_payments(Random& random) {
    const uint64_t vertices = one_of(random, {4U, 8U, 30U, 150U});
    const uint64_t span = one_of(random, {1U, 4U, 30U, 5000U});
    const Id step = one_of<Id>(random, {1, 1, uint64_t{1} << 40});
    const auto start = one_of<int64_t>(random, {0, -20, INT64_MAX - 5000});
    Payments events;
    for (uint64_t count = below(random, std::min<uint64_t>(15 * vertices, 900)); count > 0;
         --count) {
        const Edge ends = {step * below(random, vertices),
                           step * below(random, 1 + below(random, vertices))};
        events.push_back({ends, start + narrow<int64_t>(below(random, span)),
                          narrow<int64_t>(below(random, 9)) - 4});
        if (below(random, 2) == 0) std::swap(events.back().ends[0], events.back().ends[1]);
        if (below(random, 12) == 0) events.push_back(events.back());
    }
    return events;
}

Settings tiny_settings_for(bool is_timed, Random& random) {
    Settings settings = tiny_settings(random);
    if (is_timed) settings.kernel = "auto";
    settings.strategy = "auto";
    return settings;
}

}  // namespace trilith::test
