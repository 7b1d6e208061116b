// The questions that a Graph answers.
#include "api/state.h"
#include "base/simd.h"
#include "measure/tally_rows.h"
#include "decomposition/compress.h"
#include "decomposition/module_triangles.h"
#include "output/triangle_rows.h"

namespace trilith {
namespace {

void check_shard(Shard shard) {
    if (shard.index < shard.count) return;
    throw UsageError(fmt::format("there is no shard {}/{}; they are numbered from 0 to N - 1",
                                 shard.index, shard.count));
}

void refuse_shard(Shard shard) {
    if (shard.index != 0 || shard.count != 1)
        throw UsageError("only triangles can be taken in shards");
}

}  // namespace

std::string_view version() { return TRILITH_VERSION; }

uint64_t Graph::State::emit_triangles(const Destination& destination, const Selection& selection) {
    check_shard(selection.shard);
    const auto write = with_ids().modules ? write_module_triangles : write_triangle_rows;
    triangles = emit(workspace, memory(), {destination, kTriangleTable, has_names(), selection},
                     [&](Rows& rows, const OutputPlan& plan) {
                         write(graph, lister, selection.shard, rows, plan);
                     });
    workspace.monitor().end();
    return *triangles;
}

uint64_t Graph::State::emit_vertices(const Destination& destination, const Selection& selection) {
    refuse_shard(selection.shard);
    expand();
    with_ids();
    const VertexTally tally = tally_vertices(graph.lists, lister, memory());
    triangles = tally.total_triangles;
    const uint64_t written =
        emit(workspace, memory(), {destination, kVertexTable, has_names(), selection},
             [&](Rows& rows, const OutputPlan& /*plan*/) {
                 write_vertex_rows(graph, tally, workspace, rows);
             });
    workspace.monitor().end();
    return written;
}

uint64_t Graph::State::emit_edges(const Destination& destination, const Selection& selection) {
    refuse_shard(selection.shard);
    expand();
    with_ids();
    const ListingResult tally = tally_edges(graph.lists, lister, memory());
    triangles = tally.triangles;
    const uint64_t written =
        emit(workspace, memory(), {destination, kEdgeTable, has_names(), selection},
             [&](Rows& rows, const OutputPlan& plan) {
                 write_edge_rows(graph, tally.edge_counts, workspace, rows, plan);
             });
    workspace.monitor().end();
    return written;
}

Totals Graph::totals() const { return state_->graph.totals; }
bool Graph::has_names() const { return state_->has_names(); }
std::optional<uint64_t> Graph::fingerprint() const { return state_->graph.fingerprint; }

Report Graph::report() const {
    Workspace& workspace = state_->workspace;
    workspace.monitor().end();
    return {state_->triangles,
            state_->lister.chunks(),
            workspace.pages().peak_disk_bytes(),
            workspace.threads(),
            std::string(state_->lister.strategy()),
            simd_name(),
            workspace.monitor().phases()};
}

uint64_t Graph::count(const Selection& selection) {
    check_shard(selection.shard);
    State& state = *state_;
    const uint64_t limit = selection.limit.value_or(UINT64_MAX);
    TriangleSink only_count;
    const uint64_t found =
        state.graph.modules
            ? count_module_triangles(state.graph, state.lister, selection.shard, state.memory())
            : state.lister
                  .run(state.graph.lists, state.memory(), only_count, selection.shard, limit)
                  .triangles;
    state.workspace.monitor().end();
    state.triangles = std::min(found, limit);
    return *state.triangles;
}

Stats Graph::stats() {
    State& state = *state_;
    state.expand();
    const Stats stats =
        summarise(totals(), tally_vertices(state.graph.lists, state.lister, state.memory()));
    state.workspace.monitor().end();
    state.triangles = stats.triangles;
    return stats;
}

Compression Graph::compress() {
    state_->expand();
    state_->with_ids();
    const Compression found = trilith::compress(state_->graph, state_->workspace);
    state_->workspace.monitor().end();
    return found;
}

void Graph::expand() { state_->expand(); }

}  // namespace trilith
