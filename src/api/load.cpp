// The ways to make a Graph.
#include <algorithm>

#include "analysis/choice/rows_where.h"
#include "analysis/columns/arrange_records.h"
#include "analysis/modules/compress.h"
#include "api/state.h"
#include "graph/prepared_file.h"
#include "io/read/open_input.h"
#include "io/read/options.h"
#include "io/read/prepared_input.h"
#include "prepare/checkpoint/own_files.h"
#include "prepare/stages/read_share.h"
#include "runtime/text.h"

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

void Graph::State::read(const std::vector<std::string>& paths, const InputOptions& given,
                        bool only_prepared) {
    // A disk that spoils all that it is given must not keep the run going for ever.
    constexpr int kMostTries = 8;
    const Call call(*this);
    Monitor& monitor = workspace.monitor();
    for (const std::string& path : paths) guard.add(path, given.members);
    if (!given.vertex_table.empty()) guard.add(given.vertex_table);
    KeptReading keeping(given, workspace);
    const InputOptions& options = keeping.options();
    const bool is_one_prepared_file =
        paths.size() == 1 && cluster->leads() && is_prepared_file(paths[0]);
    if (!options.checkpoint.empty() && !options.keep.empty() && !is_one_prepared_file)
        throw UsageError(
            "a checkpoint holds no columns for conditions; leave out --checkpoint, or prepare the "
            "graph with --keep first");
    if (!options.checkpoint.empty() && cluster->leads()) {
        guard.check(checkpoint_paths(options.checkpoint));
        guard.add_checkpoint(options.checkpoint, kCheckpointPrefix);
    }
    const SharedFiles files(paths, options, *cluster, workspace.begin_phase());
    // A prepared graph has its values already.
    const bool has_values = cluster->value_of(0, !options.value.empty() || is_one_prepared_file);
    const Attributes attributes = attributes_of_input(options, has_values);
    checkpoint = open_checkpoint(files, options, *cluster, workspace.begin_phase());
    ReadRecords records;
    for (int tries = 1;; ++tries) {
        try {
            read_once(files, options, attributes, only_prepared, records);
            break;
        } catch (const NoColumnToKeep& fault) {
            keeping.wanted().fail_lacking(fault.which, fault.columns);
        } catch (const CheckpointDamaged& damage) {
            if (!cluster->is_alone() || !files.can_be_read_again || tries == kMostTries) throw;
            monitor.warn(damage.what());
        }
    }
    if (checkpoint) checkpoint->end_writing();
    time_unit = options.time_unit;
    if (!held.graph.fingerprint)
        return keeping.add_to(held, inputs.empty() ? std::vector<std::string>() : inputs[0].header,
                              records);
    if (!given.vertex_table.empty() || given.vertex_rows != nullptr) held = HeldGraph(plain());
    keeping.add_to_prepared(held);
    adjust(given);
}

void Graph::State::read_once(const SharedFiles& files, const InputOptions& options,
                             const Attributes& attributes, bool only_prepared,
                             ReadRecords& records) {
    Monitor& monitor = workspace.monitor();
    const ShareReading::TakeWhole open_if_prepared = [&](Input& first, InputQueue& rest) {
        if (holds_prepared_graph(first)) {
            if (files.own.entries.size() > 1) fail_beside_prepared_graph(first);
            inputs = {report_of_prepared_graph(first)};
            monitor.show_input(inputs[0]);
            held.graph = open_prepared_input(first, rest, options, workspace.pages()).graph;
            return true;
        }
        if (only_prepared)
            first.fail("this is not a prepared graph; make one with `trilith prepare`");
        return false;
    };
    const Preparation preparation{workspace, *cluster, checkpoint.get()};
    std::optional<ShareReading> reading(std::in_place, files, options, attributes, preparation,
                                        open_if_prepared);
    is_parted = !reading->is_taken_whole() && !cluster->is_alone();
    if (reading->is_taken_whole()) return;
    inputs = reading->findings().inputs;
    rows_filtered = reading->findings().rows_filtered;
    reading->findings().check(reading->has_rows());
    const auto give_rows = [&](bool are_wanted) {
        NumberedRows rows = are_wanted ? reading->finish() : NumberedRows();
        reading.reset();
        records = std::move(rows.records);
        return rows;
    };
    hold(orient(give_rows, attributes, preparation));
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
    in_terms_of_caller(options, [&] { state->read(paths, options, false); });
    return Graph(std::move(state));
}

std::vector<InputReport> Graph::inspect(const std::vector<std::string>& paths,
                                        const Settings& settings, const InputOptions& given) {
    const InputOptions options = for_edges_alone(given);
    State state(settings);
    const State::Call call(state);
    return in_terms_of_caller(options, [&] {
        const InputFiles files(paths, options, state.workspace.begin_phase());
        const ReadPlan plan = plan_reading(state.workspace.begin_phase(), files);
        CodecMemory memory(plan.codecs.bytes(), state.workspace.monitor());
        InputQueue queue(files, options, memory);
        return inspect_inputs(queue, options, memory, state.workspace.pages());
    });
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
