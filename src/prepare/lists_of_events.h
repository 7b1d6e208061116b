// Makes G* from the events of a timed graph, by sorting their ends as if they were edge rows.
#pragma once

#include "prepare/arc_keys.h"
#include "storage/workspace.h"

namespace trilith {

/// Gives a graph that has only its events the lists and totals of its edges.
void add_lists_of_events(PreparedGraph& graph, Workspace& workspace);

/// The same by another sort. `sort(keys, add_keys, phase)` returns the lists, their columns and the
/// total of edges.
template <class Sort>
void add_lists_of_events(PreparedGraph& graph, Workspace& workspace, const Sort& sort) {
    constexpr size_t kAtOnce = 2 * kColumnBlock;
    const Events& events = *graph.events;
    const WorkPhase phase = workspace.begin_phase().for_items(events.size());
    phase.monitor().begin("sort", events.size());
    const auto sort_as = [&]<class Keys>(const Keys& keys) -> PreparedGraph {
        const AddKeys<uint64_t> add_keys = [&](const KeyInlet<uint64_t>& inlet) {
            const auto add_piece = [&](unsigned thread, uint64_t first, size_t count) {
                std::array<uint64_t, kAtOnce + Keys::kMostPerRow> some;
                uint64_t* to = some.data();
                for_each_event(
                    events, graph.totals.vertices, first, first + count,
                    [&](Event event) { to = keys.put(to, event.source, event.target, {}); });
                inlet.add(thread, {some.data(), to});
                phase.monitor().advance(count);
            };
            for_each_piece(phase.threads(), events.size(), kAtOnce, add_piece);
        };
        return sort(keys, add_keys, phase);
    };
    const NumberedRows rows{.attributes = {.is_directed = graph.columns.is_directed}};
    const PreparedGraph sorted =
        graph.columns.is_directed ? sort_as(ArcKeys<uint64_t>(rows)) : sort_as(PlainKeys(rows));
    graph.totals.edges = sorted.totals.edges;
    graph.totals.repeated_edges -= graph.totals.edges;
    graph.lists = sorted.lists;
    graph.columns = sorted.columns;
}

}  // namespace trilith
