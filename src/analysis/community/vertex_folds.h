// Folds something of each edge into both its ends. A vertex meets its edges in the order of G*, so
// even a sum of doubles is always the same. Each range of vertices that fits takes a pass.
#pragma once

#include "cluster/shared_sums.h"
#include "triangles/portion.h"

namespace trilith {

/// `cell_of(edge)` gives the State of an edge, and is asked for rising edges. `add(state, more)`
/// folds, and `finish(state)` gives a vertex's figure. Each peer gets those of its share.
template <class State, class CellOf, class Add, class Finish>
Column<uint64_t> fold_at_vertices(const OrientedGraph& graph, const Portion& portion,
                                  const WorkPhase& phase, const CellOf& cell_of, const Add& add,
                                  const Finish& finish) {
    // A vertex's own list comes before all that point to it, so that can be folded first.
    const auto for_each_end = [&](RankRange cones, const auto& take) {
        ColumnReader<uint64_t> offsets(graph.offsets);
        ColumnReader<Rank> targets(graph.targets);
        for (uint64_t cone = cones.first, edge = offsets[cone]; cone < cones.end; ++cone) {
            if (cone % kColumnBlock == 0) phase.monitor().check_stop();
            State of_cone{};
            for (const uint64_t end = offsets[cone + 1]; edge < end; ++edge) {
                const State cell = cell_of(edge);
                add(of_cone, cell);
                if (targets[edge] >= cone) fail_damaged(graph.source, "a rank is too large");
                take(targets[edge], cell);
            }
            take(narrow(cone), of_cone);
        }
    };
    // `pass(first, take)` gives at least the ends from `first` on.
    const auto fold = [&](uint64_t count, const auto& pass) {
        const Buffer<State> states(phase.budget(),
                                   std::min(phase.bytes() / 4 * 3 / sizeof(State), count) + 1);
        ColumnWriter<uint64_t> results(phase.pages());
        for (uint64_t first = 0; first < count; first += states.size()) {
            const size_t size = std::min(states.size(), count - first);
            pass(narrow(first), [&](Rank vertex, const State& cell) {
                if (vertex - first < size) add(states[vertex - first], cell);
            });
            for (State& state : states.first(size)) results.push(finish(std::exchange(state, {})));
            phase.monitor().advance(size);
        }
        return results.finish();
    };
    phase.monitor().begin("tally", graph.vertices(), "ids");
    Cluster& cluster = *portion.cluster;
    if (cluster.is_alone()) {
        return fold(graph.vertices(), [&](Rank first, const auto& take) {
            for_each_end({first, graph.ranks().end}, take);
        });
    }

    // The peers take the vertices in turn, so that the hubs are spread among them.
    const unsigned peers = cluster.size();
    struct End {
        Rank vertex;
        std::array<char, sizeof(State)> cell;
    };
    const auto arrived =
        exchange_in_order(cluster, phase, sizeof(End), [&](Exchange::Sender& sender) {
            for_each_end(portion.own_cones(graph), [&](Rank vertex, const State& cell) {
                store(store(sender.claim(vertex % peers, sizeof(End)), vertex / peers), cell);
            });
        });
    const Column<uint64_t> figures = fold(
        divide_up(less(graph.vertices(), cluster.self()), peers),
        [&](Rank /*first*/, const auto& take) {
            for (const auto& ends : arrived)
                for_each_value(Column<End>(ends),
                               [&](const End& end) { take(end.vertex, load<State>(&end.cell)); });
        });
    SharedSums<uint64_t> shared(cluster, phase, equal_shares(cluster, graph.vertices()));
    uint64_t vertex = cluster.self();
    for_each_value(figures, [&](uint64_t figure) {
        shared.add(std::exchange(vertex, vertex + peers), figure);
    });
    return shared.finish();
}

}  // namespace trilith
