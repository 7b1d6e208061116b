// The questions whose answers are a few figures, and the changes of a Graph's form.
#include <numeric>

#include "analysis/measure/census.h"
#include "analysis/measure/tally.h"
#include "analysis/modules/compress.h"
#include "analysis/modules/module_triangles.h"
#include "api/state.h"
#include "runtime/simd.h"

namespace trilith {

Totals Graph::totals() const {
    if (!state_->held.lacks_lists) return state_->held.graph.totals;
    const State::Call call(*state_);
    return state_->listed().graph.totals;
}
bool Graph::has_names() const { return state_->held.has_names(); }
bool Graph::is_directed() const { return state_->held.graph.columns.is_directed; }

bool Graph::has_values() const { return state_->held.graph.has_values(); }
bool Graph::has_times() const { return state_->held.graph.events.has_value(); }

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
            state_->inputs,
            state_->rows_filtered};
}

std::vector<uint64_t> Graph::State::count_types(const Selection& selection) {
    const Chosen chosen = choose(selection, Wanted::kCount, selection.having.has_value());
    const Portion portion = portion_of(selection, chosen);
    const WorkPhase phase = phase_for(selection, chosen.graph);
    if (selection.within || selection.having)
        return credit_chosen(selection, chosen, portion, phase, nullptr);
    CensusSink census(chosen.graph.columns, phase.threads());
    lister.run(chosen.graph.lists, phase, census, portion);
    std::vector<uint64_t> counts;
    for (const uint64_t count : census.triads(*cluster))
        counts.push_back((chosen.types >> counts.size() & 1) != 0 ? count : 0);
    triangles = std::accumulate(counts.begin(), counts.end(), uint64_t{0});
    return counts;
}

uint64_t Graph::count(const Selection& selection) {
    const State::Call call(*state_);
    state_->check({Question::Kind::kTriangles, selection});
    if (selection.top)
        throw UsageError(fmt::format("a count has no rows for {} to choose from", option("top")));
    const uint64_t limit = selection.limit.value_or(UINT64_MAX);
    if (selection.within || selection.having || triads_named(selection.types) != kAllTriads) {
        state_->count_types(selection);
    } else {
        const State::Chosen chosen = state_->choose(selection, State::Wanted::kCount, false);
        const PreparedGraph& graph = chosen.graph;
        const Portion portion = state_->portion_of(selection, chosen);
        const WorkPhase phase = state_->phase_for(graph.lists);
        if (graph.modules) {
            uint64_t count = count_module_triangles(graph, state_->lister, portion.shard, phase);
            portion.cluster->add_up_checked({&count, 1});
            state_->triangles = count;
        } else {
            TriangleSink only_count;
            state_->triangles = state_->lister.run(graph.lists, phase, only_count, portion, limit);
        }
    }
    state_->triangles = std::min(state_->triangles.value_or(0), limit);
    return *state_->triangles;
}

std::vector<uint64_t> Graph::type_histogram(const Selection& selection) {
    const State::Call call(*state_);
    state_->check({Question::Kind::kTypeHistogram, selection});
    return state_->count_types(selection);
}

Stats Graph::stats() {
    const State::Call call(*state_);
    const PreparedGraph& graph = state_->plain().graph;
    const WorkPhase phase = state_->phase_for(graph.lists);
    Cluster& cluster = *state_->cluster;
    const VertexTally tally =
        tally_vertices(graph, Directed::kCensus, state_->lister, phase,
                       state_->lister.portion_among(cluster, graph.lists, graph.columns, phase));
    const Stats stats = summarise(graph.totals, tally, phase.threads(), cluster);
    state_->triangles = stats.triangles;
    return stats;
}

Compression Graph::compress() {
    const State::Call call(*state_);
    if (state_->held.graph.columns.any() || has_times() || !state_->held.graph.kept.columns.empty())
        throw UsageError(
            "a graph with directions, values, times or kept columns cannot be compressed by "
            "modules");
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
