// The ways to make a Graph.
#include <algorithm>

#include "analysis/choice/rows_where.h"
#include "analysis/columns/arrange_records.h"
#include "analysis/modules/compress.h"
#include "api/state.h"
#include "io/read/options.h"
#include "prepare/lists_of_events.h"

namespace trilith {

Id HeldGraph::greatest_id() const {
    if (!unordered) return graph.ids.greatest;
    return unordered->ids ? unordered->ids->greatest : unordered->degrees.size() - 1;
}

Field HeldGraph::id_field(bool as_text) const {
    if (as_text || has_names()) return {"", Field::Type::kText};
    if (has_signed_ids()) return {"", Field::Type::kSigned};
    return {.name = "", .type = Field::Type::kUnsigned, .needs_top_bit = greatest_id() > INT64_MAX};
}

const PreparedGraph& HeldGraph::with_ids(Workspace& workspace) {
    if (!unordered) return graph;
    // An id takes about as long as a few rows.
    graph.ids =
        order_ids(*unordered, workspace.begin_phase().for_items(4 * unordered->degrees.size()));
    unordered.reset();
    return graph;
}

void Graph::State::hold(Orientation made) {
    const bool lacks_lists = made.graph.events && made.ids;
    own_rows = made.own_rows;
    held = {std::move(made.graph), std::move(made.ids), lacks_lists};
}

void Graph::State::adjust(const InputOptions& options) {
    std::optional<Events>& events = held.graph.events;
    if (events && !events->scale.are_dates && !options.time_unit.empty())
        events->scale.unit = time_unit_named(options.time_unit);
    WantedColumns(options).show_only(held.graph.kept);
    if (options.where.empty()) return;
    const PreparedGraph whole = held.graph;
    auto [rows, left_out] = rows_where(options.where, whole, workspace.begin_phase());
    rows_filtered = left_out;
    hold(orient(std::move(rows), workspace));
    KeptCells& kept = held.graph.kept;
    kept = {whole.kept.columns,  {}, {}, kept.unarranged, whole.kept.value_name,
            whole.kept.time_name};
    if (kept.columns.empty()) return;
    held.with_ids(workspace);
    if (whole.kept.has_edge_records())
        give_edges_records(held.graph, whole.kept.of_edges, Fold::kSame, workspace.begin_phase());
    if (!kept.columns_of(true).empty())
        give_vertices_records(held.graph, whole.ids, whole.kept.of_vertices,
                              workspace.begin_phase());
}

const PreparedGraph& Graph::State::storable() {
    listed().with_ids(workspace);
    arrange_event_records(held.graph, workspace.begin_phase());
    return held.graph;
}

HeldGraph& Graph::State::listed() {
    if (held.lacks_lists) add_lists_of_events(held.graph, workspace);
    held.lacks_lists = false;
    return held;
}

HeldGraph& Graph::State::plain() {
    const PreparedGraph& compressed = listed().graph;
    if (!compressed.modules) return held;
    if (expanded) return *expanded;
    auto [graph, ids, rows] = orient(expand_edges(compressed, workspace.begin_phase()), workspace);
    if (graph.totals.edges != compressed.totals.edges)
        fail_damaged(compressed.lists.source, "its modules disagree with its totals");
    graph.totals = compressed.totals;
    return expanded.emplace(HeldGraph{std::move(graph), std::move(ids)});
}

Graph::Graph(std::unique_ptr<State> state) : state_(std::move(state)) {}
Graph::Graph(Graph&& other) noexcept = default;

Graph& Graph::operator=(Graph&& other) noexcept {
    const Graph replaced(std::exchange(state_, std::move(other.state_)));
    return *this;
}

Graph::~Graph() {
    if (state_ && state_->working.is_orphaned()) std::ignore = state_.release();
}

Graph Graph::read(const std::vector<std::string>& paths, const Settings& settings,
                  const InputOptions& options) {
    auto state = std::make_unique<State>(settings);
    state->read(paths, options, false);
    return Graph(std::move(state));
}

std::vector<InputReport> Graph::inspect(const std::vector<std::string>& paths,
                                        const Settings& settings, const InputOptions& options) {
    const InputOptions of_edges = for_edges_alone(options);
    State state(settings);
    const State::Call call(state);
    check_options(of_edges);
    const InputFiles files(paths, of_edges, state.workspace.begin_phase());
    const ReadPlan plan = plan_reading(state.workspace.begin_phase(), files);
    CodecMemory memory(plan.codecs.bytes(), state.workspace.monitor());
    InputQueue queue(files, of_edges, memory);
    return inspect_inputs(queue, of_edges, memory, state.workspace.pages());
}

Graph Graph::open(const std::string& path, const Settings& settings) {
    auto state = std::make_unique<State>(settings);
    state->read({path}, {}, true);
    return Graph(std::move(state));
}

void Graph::clear_checkpoint() {
    const State::Call call(*state_);
    if (const auto checkpoint = std::move(state_->checkpoint))
        checkpoint->clear(state_->workspace.begin_phase().threads());
}

Graph Graph::from_edges(std::span<const Edge> edges, const Settings& settings) {
    return from_batches([&] { return std::exchange(edges, {}); }, settings);
}

Graph Graph::from_batches(const Producer<Edge>& next, const Settings& settings) {
    auto state = std::make_unique<State>(settings);
    const State::Call call(*state);
    Workspace& workspace = state->workspace;
    workspace.monitor().begin("read");
    Collector collector(workspace.begin_phase(), 1, {});
    for (auto edges = next(); !edges.empty(); edges = next()) collector.add(0, edges, nullptr);
    state->hold(orient(collector.finish(workspace, false), workspace));
    return Graph(std::move(state));
}

Graph Graph::from_sources(const std::function<std::optional<EdgeSource>()>& next,
                          const Settings& settings) {
    constexpr size_t kAtOnce = 4096;
    auto state = std::make_unique<State>(settings);
    const State::Call call(*state);
    Workspace& workspace = state->workspace;
    workspace.monitor().begin("read");
    const WorkPhase all = workspace.begin_phase();
    const WorkPhase phase = all.on_at_most(all.bytes() / all.tuning().bytes_per_parser);
    Collector collector(phase, phase.threads(), {});
    while (const std::optional<EdgeSource> source = next()) {
        for_each_piece(phase.threads(), source->size, kAtOnce,
                       [&](unsigned thread, uint64_t first, size_t count) {
                           std::array<Edge, kAtOnce> edges;
                           source->fill(first, {edges.data(), count});
                           collector.add(thread, std::span<const Edge>(edges.data(), count),
                                         nullptr);
                       });
    }
    state->hold(orient(collector.finish(workspace, false), workspace));
    return Graph(std::move(state));
}

}  // namespace trilith
