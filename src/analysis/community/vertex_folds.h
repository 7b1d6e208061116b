// Folds something of each edge into both its ends. A vertex meets its edges in the order of G*, so
// even a sum of doubles is always the same. Each range of vertices that fits takes a pass.
#pragma once

#include "graph/lists.h"
#include "runtime/plan.h"
#include "storage/work_phase.h"

namespace trilith {

/// `make_cells()` gives what is indexed by rising edges, `add(state, cell)` folds, and
/// `finish(rank, state)` is called by rising rank.
template <class State, class MakeCells, class Add, class Finish>
Column<uint64_t> fold_at_vertices(const OrientedGraph& graph, const WorkPhase& phase,
                                  const MakeCells& make_cells, const Add& add,
                                  const Finish& finish) {
    const Buffer<State> states(
        phase.budget(), std::min(phase.bytes() / 4 * 3 / sizeof(State), graph.vertices()) + 1);
    ColumnWriter<uint64_t> results(phase.pages());
    phase.monitor().begin("tally", graph.vertices(), "ids");
    for (uint64_t first = 0; first < graph.vertices(); first += states.size()) {
        const size_t size = std::min(states.size(), graph.vertices() - first);
        auto cells = make_cells();
        ColumnReader<uint64_t> offsets(graph.offsets);
        ColumnReader<Rank> targets(graph.targets);
        for (uint64_t cone = first, edge = offsets[first]; cone < graph.vertices(); ++cone) {
            if (cone % kColumnBlock == 0) phase.monitor().check_stop();
            for (const uint64_t end = offsets[cone + 1]; edge < end; ++edge) {
                const uint64_t target = targets[edge] - first;
                if (cone - first < size) add(states[cone - first], cells[edge]);
                if (target < size) add(states[target], cells[edge]);
            }
        }
        for (size_t i = 0; i < size; ++i)
            results.push(finish(first + i, std::exchange(states[i], {})));
        phase.monitor().advance(size);
    }
    return results.finish();
}

}  // namespace trilith
