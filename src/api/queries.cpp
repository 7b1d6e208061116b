// The questions that a Graph answers. None of them changes it.
#include "api/state.h"
#include "base/simd.h"
#include "decomposition/compress.h"
#include "decomposition/module_triangles.h"
#include "measure/census.h"
#include "measure/vertex_rows.h"
#include "output/edge_rows.h"
#include "output/triad_rows.h"
#include "output/triangle_rows.h"

namespace trilith {
namespace {

void check_shard(Shard shard) {
    if (shard.index < shard.count) return;
    throw UsageError(fmt::format("there is no shard {}/{}; they are numbered from 0 to N - 1",
                                 shard.index, shard.count));
}

void warn_unless_edges_read_back(const Ids& ids, const Format& format, Monitor& monitor) {
    if (!ids.are_names || format.reads_back == nullptr) return;
    IdReader reader(ids);
    for (uint64_t rank = 0; rank < ids.size(); ++rank) {
        if (const Name id = reader.name(rank); !format.reads_back(id))
            return monitor.warn(
                fmt::format("ids such as {} do not read back from {} as they are; give "
                            "--output-format csv to read these edges again",
                            excerpt(id), format.name));
    }
}

TriadSet types_of(const Selection& selection, const PreparedGraph& graph) {
    const TriadSet types = triads_named(selection.types);
    if (!selection.types.empty() && !graph.columns.is_directed)
        throw UsageError(
            "only the triangles of a directed graph have types; read or prepare its edges with "
            "--directed");
    return types;
}

}  // namespace

void refuse_choice_of_triangles(const Selection& selection) {
    if (selection.shard.index != 0 || selection.shard.count != 1)
        throw UsageError("only triangles can be taken in shards");
    if (!selection.types.empty()) throw UsageError("only triangles can be chosen by type");
}

std::string_view version() { return TRILITH_VERSION; }

uint64_t Graph::State::emit_rows(const PreparedGraph& graph, const Table& table,
                                 const MakeDestination& destination, const Selection& selection,
                                 const std::function<void(Rows&, const WorkPhase&)>& query) {
    const WorkPhase phase = phase_for(graph.lists);
    Destination made = destination(phase);
    if (table.ids == 2) warn_unless_edges_read_back(graph.ids, *made.format, phase.monitor());
    // No degree and no count of triangles is above the number of edges. The least truss is 2.
    return emit(phase,
                {std::move(made), table, selection, graph.ids.are_names, graph.ids.greatest,
                 graph.totals.edges + 2},
                [&](Rows& rows) { query(rows, phase); });
}

uint64_t Graph::State::emit_triangles(const MakeDestination& destination,
                                      const Selection& selection, Shown shown) {
    const Call call(*this);
    check_shard(selection.shard);
    const TriadSet types = types_of(selection, held.graph);
    const PreparedGraph& graph = held.with_ids(workspace);
    const Table table =
        shown == Shown::kAll ? triangle_table(graph.columns) : bare_triangle_table(graph.columns);
    triangles =
        emit_rows(graph, table, destination, selection, [&](Rows& rows, const WorkPhase& phase) {
            if (!table.figures.empty())
                return write_triad_rows(graph, lister, selection.shard, types, rows, phase);
            (graph.modules ? write_module_triangles : write_triangle_rows)(
                graph, lister, selection.shard, rows, phase);
        });
    return *triangles;
}

uint64_t Graph::State::emit_vertices(const MakeDestination& destination,
                                     const Selection& selection) {
    const Call call(*this);
    refuse_choice_of_triangles(selection);
    const PreparedGraph& graph = plain().with_ids(workspace);
    const VertexTally tally =
        tally_vertices(graph, Directed::kClustering, lister, phase_for(graph.lists));
    triangles = tally.total_triangles;
    return emit_rows(
        graph, vertex_table(graph.columns), destination, selection,
        [&](Rows& rows, const WorkPhase& phase) { write_vertex_rows(graph, tally, phase, rows); });
}

uint64_t Graph::State::emit_edges(const MakeDestination& destination, const Selection& selection,
                                  Shown shown) {
    const Call call(*this);
    refuse_choice_of_triangles(selection);
    const PreparedGraph& graph = plain().with_ids(workspace);
    const EdgeTally tally = tally_edges(graph.lists, lister, phase_for(graph.lists));
    triangles = tally.total_triangles;
    return emit_rows(graph,
                     edge_table("triangles", shown == Shown::kAll ? graph.columns : EdgeColumns()),
                     destination, selection, [&](Rows& rows, const WorkPhase& phase) {
                         write_edge_rows(graph, &tally.triangles, phase, rows);
                     });
}

Totals Graph::totals() const { return state_->held.graph.totals; }
bool Graph::has_names() const { return state_->held.has_names(); }
bool Graph::is_directed() const { return state_->held.graph.columns.is_directed; }

bool Graph::has_values() const { return state_->held.graph.columns.has_values(); }

std::optional<uint64_t> Graph::fingerprint() const { return state_->held.graph.fingerprint; }
unsigned Graph::threads() const { return state_->workspace.threads(); }

void Graph::set_stop_token(std::stop_token stop) {
    state_->workspace.monitor().set_stop_token(std::move(stop));
}

Report Graph::report() const {
    Workspace& workspace = state_->workspace;
    return {state_->triangles,
            state_->lister.chunks(),
            workspace.pages().peak_disk_bytes(),
            workspace.threads(),
            std::string(state_->lister.strategy()),
            simd_name(),
            workspace.monitor().phases(),
            state_->inputs};
}

uint64_t Graph::count(const Selection& selection) {
    const State::Call call(*state_);
    check_shard(selection.shard);
    const PreparedGraph& graph = state_->held.graph;
    const WorkPhase phase = state_->phase_for(graph.lists);
    const uint64_t limit = selection.limit.value_or(UINT64_MAX);
    uint64_t found = 0;
    if (const TriadSet types = types_of(selection, graph); types != kAllTriads) {
        CensusSink census(graph.columns, state_->workspace.threads());
        state_->lister.run(graph.lists, phase, census, selection.shard);
        found = census.count_of(types);
    } else if (graph.modules) {
        found = count_module_triangles(graph, state_->lister, selection.shard, phase);
    } else {
        TriangleSink only_count;
        found = state_->lister.run(graph.lists, phase, only_count, selection.shard, limit);
    }
    state_->triangles = std::min(found, limit);
    return *state_->triangles;
}

Stats Graph::stats() {
    const State::Call call(*state_);
    const PreparedGraph& graph = state_->plain().graph;
    const WorkPhase phase = state_->phase_for(graph.lists);
    const Stats stats = summarise(
        totals(), tally_vertices(graph, Directed::kCensus, state_->lister, phase), phase.threads());
    state_->triangles = stats.triangles;
    return stats;
}

Compression Graph::compress() {
    const State::Call call(*state_);
    if (state_->held.graph.columns.any())
        throw UsageError("a graph with directions or values cannot be compressed by modules");
    PreparedGraph graph = state_->plain().with_ids(state_->workspace);
    const Compression found = trilith::compress(graph, state_->workspace);
    state_->held = {std::move(graph), std::nullopt};
    state_->expanded.reset();
    return found;
}

void Graph::expand() {
    const State::Call call(*state_);
    state_->held = HeldGraph(state_->plain());
    state_->expanded.reset();
}

}  // namespace trilith
