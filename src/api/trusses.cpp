// A Graph's questions about trusses.
#include "api/state.h"
#include "output/edge_rows.h"
#include "truss/truss.h"

namespace trilith {

uint64_t Graph::State::emit_trusses(const MakeDestination& destination,
                                    const Selection& selection) {
    const Call call(*this);
    refuse_choice_of_triangles(selection);
    const PreparedGraph& graph = plain().with_ids(workspace);
    const Trusses found = decompose_into_trusses(graph.lists, lister, workspace);
    triangles = found.triangles;
    return emit_rows(graph, edge_table("truss"), destination, selection,
                     [&](Rows& rows, const WorkPhase& phase) {
                         write_edge_rows(graph, &found.of_edges, phase, rows);
                     });
}

uint64_t Graph::State::emit_truss_edges(uint64_t k, const MakeDestination& destination,
                                        const Selection& selection) {
    const Call call(*this);
    refuse_choice_of_triangles(selection);
    if (k < 2) throw UsageError("the least truss is 2");
    PreparedGraph graph = plain().with_ids(workspace);
    const Truss found = find_truss(graph.lists, k, lister, workspace);
    triangles = found.triangles;
    graph.lists = found.lists;
    graph.ids = graph.ids.before(graph.lists.ranks().end);
    return emit_rows(
        graph, edge_table(""), destination, selection,
        [&](Rows& rows, const WorkPhase& phase) { write_edge_rows(graph, nullptr, phase, rows); });
}

uint64_t Graph::State::emit_truss_histogram(const MakeDestination& destination,
                                            const Selection& selection) {
    const Call call(*this);
    refuse_choice_of_triangles(selection);
    const Trusses found = decompose_into_trusses(plain().graph.lists, lister, workspace);
    triangles = found.triangles;
    const Table table{{"truss", "edges"}, 0, {Figure::kCount, Figure::kCount}};
    return emit_rows(held.graph, table, destination, {.limit = selection.limit},
                     [&](Rows& rows, const WorkPhase& /*phase*/) {
                         for (const auto [truss, edges] : found.histogram)
                             rows.writer(0).add_row([](char* to, size_t /*column*/) { return to; },
                                                    std::array{truss, edges});
                     });
}

std::vector<TrussLevel> Graph::truss_histogram() {
    const State::Call call(*state_);
    Trusses found =
        decompose_into_trusses(state_->plain().graph.lists, state_->lister, state_->workspace);
    state_->triangles = found.triangles;
    return std::move(found.histogram);
}

}  // namespace trilith
