// A Graph's questions about trusses and their communities.
#include "analysis/choice/vertex_list.h"
#include "analysis/community/chosen_communities.h"
#include "analysis/community/communities.h"
#include "analysis/truss/truss.h"
#include "api/state.h"
#include "triangles/rows/edge_rows.h"

namespace trilith {

uint64_t Graph::State::emit_trusses(const Request& request) {
    const PreparedGraph& graph = plain().with_ids(workspace);
    const Trusses found = decompose_into_trusses(graph.lists, lister, workspace);
    triangles = found.triangles;
    return emit_rows(request, graph,
                     [&](const PreparedGraph& shown, Rows& rows, const WorkPhase& phase) {
                         write_edge_rows(shown, {found.of_edges}, phase, rows);
                     });
}

PreparedGraph Graph::State::truss(uint64_t k) {
    PreparedGraph graph = plain().with_ids(workspace);
    const Truss found = find_truss(graph.lists, k, lister, workspace);
    triangles = found.triangles;
    graph.lists = found.lists;
    graph.ids = graph.ids.before(graph.lists.ranks().end);
    graph.columns = {};
    graph.kept = {};
    return graph;
}

uint64_t Graph::State::emit_communities(Request request, const Question& question) {
    PreparedGraph graph = truss(question.k);
    const bool is_summary = question.kind == Question::Kind::kCommunitySummary;
    const std::optional<VertexList>& touching = request.selection.touching;
    Column<uint32_t> numbers;
    if (!is_summary || touching)
        numbers = number_communities(graph, question.joined_by, lister, workspace);
    std::shared_ptr<const VertexSet> wanted;
    if (touching) {
        const WorkPhase phase = workspace.begin_phase();
        wanted = communities_touching(*find_vertices(*touching, plain().graph.ids, phase),
                                      graph.lists, numbers, phase);
    }
    if (!is_summary) {
        if (wanted) keep_communities(*wanted, graph.lists, numbers, workspace.begin_phase());
        return emit_rows(request, graph,
                         [&](const PreparedGraph& shown, Rows& rows, const WorkPhase& phase) {
                             write_edge_rows(shown, {numbers}, phase, rows);
                         });
    }
    const Column<CommunitySizes> sizes =
        summarise_communities(graph, question.joined_by, lister, workspace);
    request.selection.sort = false;
    return emit_rows(request, graph,
                     [&](const auto& /*graph*/, Rows& rows, const WorkPhase& /*phase*/) {
                         ColumnReader reader(sizes);
                         for (uint64_t number = 0; number < sizes.size(); ++number) {
                             if (wanted && !wanted->contains(number)) continue;
                             const auto [vertices, edges, within] = reader[number];
                             rows.writer(0).add_row([](char* to, size_t /*column*/) { return to; },
                                                    std::array{number, vertices, edges, within});
                         }
                     });
}

uint64_t Graph::State::emit_truss_edges(const Request& request, uint64_t k) {
    return emit_rows(request, truss(k),
                     [&](const PreparedGraph& graph, Rows& rows, const WorkPhase& phase) {
                         write_edge_rows(graph, {}, phase, rows);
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
