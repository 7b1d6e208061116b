// A Graph's questions about trusses.
#include "api/state.h"
#include "output/edge_rows.h"
#include "truss/truss.h"

namespace trilith {

uint64_t Graph::State::emit_trusses(const Request& request) {
    const PreparedGraph& graph = plain().with_ids(workspace);
    const Trusses found = decompose_into_trusses(graph.lists, lister, workspace);
    triangles = found.triangles;
    return emit_rows(request, graph, [&](Rows& rows, const WorkPhase& phase) {
        write_edge_rows(graph, &found.of_edges, phase, rows);
    });
}

uint64_t Graph::State::emit_truss_edges(const Request& request, uint64_t k) {
    if (k < 2) throw UsageError("the least truss is 2");
    PreparedGraph graph = plain().with_ids(workspace);
    const Truss found = find_truss(graph.lists, k, lister, workspace);
    triangles = found.triangles;
    graph.lists = found.lists;
    graph.ids = graph.ids.before(graph.lists.ranks().end);
    return emit_rows(request, graph, [&](Rows& rows, const WorkPhase& phase) {
        write_edge_rows(graph, nullptr, phase, rows);
    });
}

uint64_t Graph::State::emit_truss_histogram(const Request& request) {
    const Trusses found = decompose_into_trusses(plain().graph.lists, lister, workspace);
    triangles = found.triangles;
    std::vector<std::array<uint64_t, 2>> bars;
    for (const auto [truss, edges] : found.histogram) bars.push_back({truss, edges});
    return emit_histogram(request, bars);
}

std::vector<TrussLevel> Graph::truss_histogram() {
    const State::Call call(*state_);
    Trusses found =
        decompose_into_trusses(state_->plain().graph.lists, state_->lister, state_->workspace);
    state_->triangles = found.triangles;
    return std::move(found.histogram);
}

}  // namespace trilith
