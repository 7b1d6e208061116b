// A Graph's questions about trusses and their communities.
#include "analysis/community/communities.h"
#include "analysis/truss/truss.h"
#include "api/state.h"
#include "triangles/rows/edge_rows.h"

namespace trilith {

uint64_t Graph::State::emit_trusses(const Request& request) {
    const PreparedGraph& graph = plain().with_ids(workspace);
    const Trusses found = decompose_into_trusses(graph.lists, lister, workspace);
    triangles = found.triangles;
    return emit_rows(request, graph, [&](Rows& rows, const WorkPhase& phase) {
        write_edge_rows(graph, &found.of_edges, phase, rows);
    });
}

PreparedGraph Graph::State::truss(uint64_t k) {
    if (k < 2) throw UsageError("the least truss is 2");
    PreparedGraph graph = plain().with_ids(workspace);
    const Truss found = find_truss(graph.lists, k, lister, workspace);
    triangles = found.triangles;
    graph.lists = found.lists;
    graph.ids = graph.ids.before(graph.lists.ranks().end);
    graph.columns = {};
    return graph;
}

uint64_t Graph::State::emit_communities(Request request, const Question& question) {
    if (question.k < 3)
        throw UsageError("communities are joined by triangles, so -k must be at least 3");
    const PreparedGraph graph = truss(question.k);
    if (question.kind == Question::Kind::kCommunities) {
        const Column<uint32_t> numbers =
            number_communities(graph, question.joined_by, lister, workspace);
        return emit_rows(request, graph, [&](Rows& rows, const WorkPhase& phase) {
            write_edge_rows(graph, &numbers, phase, rows);
        });
    }
    const Column<CommunitySizes> sizes =
        summarise_communities(graph, question.joined_by, lister, workspace);
    request.selection.sort = false;
    return emit_rows(request, graph, [&](Rows& rows, const WorkPhase& /*phase*/) {
        ColumnReader reader(sizes);
        for (uint64_t number = 0; number < sizes.size(); ++number) {
            const auto [vertices, edges, within] = reader[number];
            rows.writer(0).add_row([](char* to, size_t /*column*/) { return to; },
                                   std::array{number, vertices, edges, within});
        }
    });
}

uint64_t Graph::State::emit_truss_edges(const Request& request, uint64_t k) {
    const PreparedGraph graph = truss(k);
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
