// The questions whose answers are rows. None of them changes the graph.
#include "analysis/community/features.h"
#include "analysis/measure/vertex_rows.h"
#include "analysis/modules/module_triangles.h"
#include "analysis/timed/timed_answers.h"
#include "api/state.h"
#include "triangles/rows/edge_rows.h"
#include "triangles/rows/triad_rows.h"
#include "triangles/rows/triangle_rows.h"

namespace trilith {
namespace {

void note_unless_edges_read_back(const Ids& ids, const Format& format, Monitor& monitor) {
    if (!ids.are_names || format.reads_back == nullptr) return;
    IdReader reader(ids);
    for (uint64_t rank = 0; rank < ids.size(); ++rank) {
        if (const Name id = reader.name(rank); !format.reads_back(id))
            return monitor.note(
                fmt::format("ids such as {} do not read back from {} as they are; give "
                            "--output-format csv to read these edges again",
                            excerpt(id), format.name));
    }
}

Table table_of_vertices(const Question& question, const EdgeColumns& columns) {
    if (question.selection.within || !question.selection.types.empty()) {
        if (!question.features.empty())
            throw UsageError(
                "--with describes the whole graph, and does not go with --type or --within");
        return {{"id", "triangles"}, 1, {Figure::kCount}};
    }
    Table table = vertex_table(columns);
    for (const Feature* feature : features_named(question.features, &columns)) {
        table.columns.push_back(feature->name);
        table.figures.push_back(feature->figure);
        table.derives_clustering = false;
    }
    return table;
}

}  // namespace

Table Graph::State::table_of(const Question& question) const {
    using enum Question::Kind;
    const PreparedGraph& graph = held.graph;
    const Selection& selection = question.selection;
    check_selection(selection, question.kind);
    switch (question.kind) {
        case kTriangles: {
            Table table = selection.within ? timed_table(graph.columns, *graph.events)
                                           : triangle_table(graph.columns);
            if (question.is_plain)
                table = selection.within ? table.with_figures_hidden()
                                         : bare_triangle_table(graph.columns);
            return table;
        }
        case kTypeHistogram:
            return type_table(selection.within.has_value());
        case kVertices:
            return table_of_vertices(question, graph.columns);
        case kCommunities:
            return edge_table("community");
        case kCommunitySummary:
            return {
                {"community", "vertices", "edges", "triangles"}, 0, std::vector(4, Figure::kCount)};
        case kEdges:
            return edge_table("triangles", question.is_plain ? EdgeColumns() : graph.columns);
        case kTrusses:
            return edge_table("truss");
        case kTrussEdges:
            return edge_table("");
        case kTrussHistogram:
            return {{"truss", "edges"}, 0, {Figure::kCount, Figure::kCount}};
    }
    throw UsageError("there is no such kind of question");
}

uint64_t Graph::State::answer(const Question& question, const MakeDestination& destination) {
    using enum Question::Kind;
    const Call call(*this);
    const Request request{question.selection, table_of(question), destination};
    if (question.kind == kTriangles) return emit_triangles(request);
    if (question.kind == kTypeHistogram)
        return emit_types(request, count_types(question.selection));
    if (question.kind == kVertices) return emit_vertices(request, question.features);
    if (question.kind == kCommunities || question.kind == kCommunitySummary)
        return emit_communities(request, question);
    if (question.kind == kEdges) return emit_edges(request);
    if (question.kind == kTrusses) return emit_trusses(request);
    return question.kind == kTrussEdges ? emit_truss_edges(request, question.k)
                                        : emit_truss_histogram(request);
}

uint64_t Graph::State::emit_rows(const Request& request, const PreparedGraph& graph,
                                 const WriteRows& write) {
    const WorkPhase phase = phase_for(request.selection, graph);
    Destination made = request.destination(phase);
    if (request.table.ids == 2 && cluster->leads())
        note_unless_edges_read_back(graph.ids, *made.format, phase.monitor());
    Format format = *made.format;
    format.number = format.number.for_ids(graph.ids.are_signed);
    made.format = &format;
    // No degree and no count of plain triangles is above the number of edges. The least truss is 2.
    const uint64_t greatest_count = request.selection.within ? UINT64_MAX : graph.totals.edges + 2;
    return emit(phase,
                {std::move(made), request.table, request.selection, graph.ids.are_names,
                 graph.ids.greatest, greatest_count},
                [&](Rows& rows) { write(rows, phase); });
}

uint64_t Graph::State::emit_histogram(Request request,
                                      std::span<const std::array<uint64_t, 2>> bars) {
    request.selection = {.limit = request.selection.limit};
    return emit_rows(request, held.graph, [&](Rows& rows, const WorkPhase& /*phase*/) {
        for (const auto& bar : bars)
            rows.writer(0).add_row([](char* to, size_t /*column*/) { return to; }, bar);
    });
}

uint64_t Graph::State::emit_types(const Request& request, std::span<const uint64_t> counts) {
    std::vector<std::array<uint64_t, 2>> bars;
    for (const uint64_t count : counts) bars.push_back({bars.size(), count});
    return emit_histogram(request, bars);
}

uint64_t Graph::State::emit_triangles(const Request& request) {
    const Chosen chosen = choose(request.selection, Wanted::kTriangleRows);
    const PreparedGraph& graph = chosen.graph;
    const Shard shard = request.selection.shard;
    triangles = emit_rows(request, graph, [&](Rows& rows, const WorkPhase& phase) {
        if (chosen.window) return write_timed_rows(chosen.timed(shard), rows, phase);
        if (!request.table.figures.empty())
            return write_triad_rows(graph, lister, shard, chosen.types, rows, phase);
        (graph.modules ? write_module_triangles : write_triangle_rows)(graph, lister, shard, rows,
                                                                       phase);
    });
    return *triangles;
}

uint64_t Graph::State::emit_vertices(const Request& request,
                                     std::span<const std::string> features) {
    std::vector<Column<uint64_t>> columns;
    for (const Feature* feature : features_named(features, nullptr))
        columns.push_back(feature->compute(plain().graph, lister, workspace));
    const Chosen chosen = choose(request.selection, Wanted::kVertexRows);
    const PreparedGraph& graph = chosen.graph;
    const Shard shard = cluster->own_shard();
    VertexTally tally = [&] {
        const WorkPhase phase = phase_for(request.selection, graph);
        if (chosen.window) return tally_timed_vertices(chosen.timed(shard), phase);
        if (!request.selection.types.empty())
            return tally_vertices_of_types(graph, chosen.types, lister, phase, shard);
        return tally_vertices(graph, Directed::kClustering, lister, phase, shard);
    }();
    add_up(tally, *cluster, workspace.begin_phase());
    tally.features = std::move(columns);
    triangles = chosen.touching ? std::nullopt : std::optional(tally.total_triangles);
    return emit_rows(request, graph, [&](Rows& rows, const WorkPhase& phase) {
        write_vertex_rows(graph, tally, chosen.touching.get(), phase, rows);
    });
}

uint64_t Graph::State::emit_edges(const Request& request) {
    const PreparedGraph& graph = plain().with_ids(workspace);
    const Shard shard = cluster->own_shard();
    EdgeTally tally = tally_edges(graph.lists, lister, phase_for(graph.lists), shard);
    add_up(tally, graph.lists, *cluster, workspace.begin_phase());
    triangles = tally.total_triangles;
    return emit_rows(request, graph, [&](Rows& rows, const WorkPhase& phase) {
        write_edge_rows(graph, &tally.triangles, phase, rows, shard);
    });
}

}  // namespace trilith
