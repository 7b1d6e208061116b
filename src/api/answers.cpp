// The questions whose answers are rows. None of them changes the graph.
#include "analysis/community/features.h"
#include "analysis/measure/vertex_rows.h"
#include "analysis/modules/module_triangles.h"
#include "analysis/similarity/clusters.h"
#include "analysis/similarity/edge_similarity.h"
#include "analysis/similarity/pair_list.h"
#include "analysis/similarity/pairs.h"
#include "analysis/timed/timed_answers.h"
#include "api/state.h"
#include "io/write/cell_rows.h"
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
                fmt::format("ids such as {} do not read back from {} as they are; give {} to read "
                            "these edges again",
                            excerpt(id), format.name, option("output-format", "csv")));
    }
}

// The cells with which the columns of --with are found.
EdgeColumns one_weight_each() { return {.value_kind = ValueKind::kReal}; }

// Its ids are its ranks, so the rows that are written of it can be read back as RankedRows.
PreparedGraph with_ranks_for_ids(const PreparedGraph& graph) {
    PreparedGraph ranked = graph.with_record_numbers();
    ranked.ids = {.greatest = less(graph.ids.size(), 1),
                  .numbers = counting_from(0, graph.ids.size())};
    return ranked;
}

Destination destination_of_completer(RowCompleter& completer) {
    return {&kRaw, [&completer](unsigned thread, std::string_view raw) {
                const Table& table = completer.layout().table();
                while (!raw.empty()) {
                    RankedRow row;
                    for (size_t i = 0; i < table.ids; ++i)
                        row.ranks[i] = narrow(take_value<Id>(raw));
                    for (size_t i = 0; i < table.figures.size(); ++i)
                        row.figures[i] = take_value<uint64_t>(raw);
                    completer.add(thread, row);
                }
            }};
}

}  // namespace

uint64_t Graph::State::answer(const Question& question, const MakeDestination& destination) {
    using enum Question::Kind;
    const Call call(*this);
    Request request = request_for(question);
    request.destination = destination;
    switch (question.kind) {
        case kTriangles:
            return emit_triangles(request);
        case kTypeHistogram:
            return emit_types(request, count_types(question.selection));
        case kVertices:
            return emit_vertices(request, question.features);
        case kEdges:
            return emit_edges(request, question.features);
        case kTrusses:
            return emit_trusses(request);
        case kTrussEdges:
            return emit_truss_edges(request, question.k);
        case kTrussHistogram:
            return emit_truss_histogram(request);
        case kPairs:
            return emit_pairs(request, question);
        case kClusters:
            return emit_clusters(request, question);
        case kCommunities:
        case kCommunitySummary:
            break;
    }
    return emit_communities(request, question);
}

uint64_t Graph::State::emit_cells(
    const Request& request, const PreparedGraph& graph,
    const std::function<void(RowCompleter&, const WorkPhase&)>& produce) {
    const WorkPhase phase = phase_for(request.selection, graph);
    const RowLayout& layout = *request.layout;
    CellRows rows(phase, request.destination(phase), request.table, request.selection);
    return rows.fill([&] {
        RowCompleter completer(
            layout, graph, phase, &rows.cutoff(),
            [&](unsigned thread, const RankedRow& /*row*/, std::span<const Cell> cells) {
                rows.add(thread, cells.first(request.table.cells.size()),
                         layout.by() ? layout.by()->value_for(cells) : Scalar());
            });
        produce(completer, phase);
        completer.finish();
    });
}

uint64_t Graph::State::emit_rows(const Request& request, const PreparedGraph& graph,
                                 const WriteRows& write) {
    if (request.layout) {
        return emit_cells(request, graph, [&](RowCompleter& completer, const WorkPhase& phase) {
            Rows rows(phase, destination_of_completer(completer), request.table, std::nullopt,
                      std::min(phase.bytes() / 32 / phase.threads(), 64 * kKiB));
            write(with_ranks_for_ids(graph), rows, phase);
            rows.flush();
        });
    }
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
                [&](Rows& rows) { write(graph, rows, phase); });
}

uint64_t Graph::State::emit_histogram(Request request,
                                      std::span<const std::array<uint64_t, 2>> bars) {
    request.selection.sort = false;
    request.selection.within.reset();
    return emit_rows(
        request, held.graph, [&](const auto& /*graph*/, Rows& rows, const WorkPhase& /*phase*/) {
            for (const auto& bar : bars)
                rows.writer(0).add_row([](char* to, size_t /*column*/) { return to; }, bar);
        });
}

uint64_t Graph::State::emit_types(const Request& request, std::span<const uint64_t> counts) {
    std::vector<std::array<uint64_t, 2>> bars;
    for (const uint64_t count : counts) bars.push_back({bars.size(), count});
    return emit_histogram(request, bars);
}

void Graph::State::deal_ahead(const Question& question, const Lister::ShardQueue& shards,
                              Cluster& peers) {
    // Timed shards read only their own events. The other two list graphs of their own making.
    if (question.selection.within || question.selection.touching || held.graph.modules) return;
    const Call call(*this);
    const Request request = request_for(question);
    const PreparedGraph graph =
        choose(question.selection, Wanted::kTriangleRows, request.layout != nullptr).graph;
    const Needs needs = request.layout
                            ? Needs{.note = Note::kRank, .columns = graph.columns}
                            : Needs{.note = Note::kId,
                                    .ids = &graph.ids,
                                    .columns = columns_shown(request.table, graph.columns)};
    lister.deal_ahead(graph.lists, needs, shards, peers, workspace.begin_phase());
}

uint64_t Graph::State::emit_triangles(const Request& request) {
    const Chosen chosen =
        choose(request.selection, Wanted::kTriangleRows, request.layout != nullptr);
    const Shard shard = request.selection.shard;
    const auto complete = [&](RowCompleter& completer, const WorkPhase& phase) {
        list_into(completer, chosen, {shard}, phase);
    };
    const auto write = [&](const PreparedGraph& graph, Rows& rows, const WorkPhase& phase) {
        if (chosen.window) return write_timed_rows(chosen.timed(shard), rows, phase);
        if (!request.table.figures.empty())
            return write_triad_rows(graph, lister, shard, chosen.types, rows, phase);
        (graph.modules ? write_module_triangles : write_triangle_rows)(graph, lister, shard, rows,
                                                                       phase);
    };
    return triangles.emplace(request.layout ? emit_cells(request, chosen.graph, complete)
                                            : emit_rows(request, chosen.graph, write));
}

uint64_t Graph::State::emit_vertices(const Request& request,
                                     std::span<const std::string> features) {
    const Selection& selection = request.selection;
    std::vector<Column<uint64_t>> columns;
    for (const Feature* feature : features_named(features, nullptr)) {
        const PreparedGraph& whole = plain().graph;
        columns.push_back(feature->compute(
            whole,
            lister.portion_among(*cluster, whole.lists, one_weight_each(), workspace.begin_phase()),
            lister, workspace));
    }
    const Chosen chosen = choose(selection, Wanted::kVertexRows, selection.having.has_value());
    const Portion portion = portion_of(selection, chosen);
    VertexTally tally = [&, &graph = chosen.graph] {
        const WorkPhase phase = phase_for(selection, graph);
        if (!chooses_triangles(selection))
            return tally_vertices(graph, Directed::kClustering, lister, phase, portion);
        if (!selection.within && !selection.having)
            return tally_vertices_of_types(graph, chosen.types, lister, phase, portion);
        const Column<uint64_t> sums =
            credit_vertices(graph.totals.vertices, *cluster, phase, [&](const Credit& credit) {
                credit_chosen(selection, chosen, portion, phase, credit);
            });
        return VertexTally{.total_triangles = triangles.value(), .triangles = sums};
    }();
    tally.features = std::move(columns);
    triangles = chosen.touching ? std::nullopt : std::optional(tally.total_triangles);
    return emit_rows(
        request, chosen.graph, [&](const PreparedGraph& graph, Rows& rows, const WorkPhase& phase) {
            write_vertex_rows(graph, tally, own_vertices(*cluster, graph.totals.vertices),
                              chosen.touching.get(), phase, rows);
        });
}

uint64_t Graph::State::emit_edges(const Request& request, std::span<const std::string> features) {
    const Selection& selection = request.selection;
    const PreparedGraph& whole = plain().with_ids(workspace);
    const OrientedGraph& lists = whole.lists;
    const Portion portion =
        lister.portion_among(*cluster, lists, features.empty() ? EdgeColumns() : one_weight_each(),
                             workspace.begin_phase());
    EdgeFigures figures;
    if (chooses_triangles(selection)) {
        const Chosen chosen = choose(selection, Wanted::kEdgeRows, true);
        const Portion of_chosen = portion_of(selection, chosen);
        const WorkPhase phase = phase_for(lists);
        figures.further = {
            figure_stored_in(credit_edges(lists, portion, phase, [&](const Credit& credit) {
                credit_chosen(selection, chosen, of_chosen, phase, credit);
            }))};
    } else {
        const EdgeTally tally = tally_edges(lists, lister, phase_for(lists), portion);
        triangles = tally.total_triangles;
        figures = {tally.triangles, measure_edges(measures_named(features), lists, lister, portion,
                                                  phase_for(lists))};
    }
    return emit_rows(request, whole,
                     [&](const PreparedGraph& graph, Rows& rows, const WorkPhase& phase) {
                         write_edge_rows(graph, figures, phase, rows, portion);
                     });
}

uint64_t Graph::State::emit_pairs(const Request& request, const Question& question) {
    PreparedGraph graph = plain().with_ids(workspace);
    const Ids& listed = question.pairs.value().stored->ids;
    const auto figures =
        measure_pairs(listed, measures_named(question.features), graph, phase_for(graph.lists));
    graph.ids = listed;
    triangles.reset();
    return emit_rows(request, graph,
                     [&](const PreparedGraph& of_pairs, Rows& rows, const WorkPhase& phase) {
                         write_pair_rows(of_pairs.ids, figures, rows, phase);
                     });
}

uint64_t Graph::State::emit_clusters(const Request& request, const Question& question) {
    const PreparedGraph& graph = plain().with_ids(workspace);
    const EdgeTally tally = tally_edges(graph.lists, lister, phase_for(graph.lists));
    triangles = tally.total_triangles;
    const Column<uint64_t> clusters =
        find_clusters(graph, tally.triangles, question.similarity.value(),
                      question.neighbours.value(), workspace.begin_phase());
    return emit_rows(request, graph,
                     [&](const auto& /*graph*/, Rows& rows, const WorkPhase& phase) {
                         write_cluster_rows(clusters, rows, phase);
                     });
}

}  // namespace trilith
