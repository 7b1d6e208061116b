#include "api/cluster_graph.h"

#include <fcntl.h>

#include "api/state.h"
#include "graph/prepared_file.h"
#include "io/read/options.h"

namespace trilith {

ClusterGraph::ClusterGraph(Cluster& cluster, const std::vector<std::string>& paths,
                           const Settings& settings, const InputOptions& options)
    : cluster_(cluster),
      paths_(paths),
      options_(options),
      graph_(std::make_unique<Graph::State>(settings)) {
    Graph::State& state = *graph_.state_;
    // The records of kept columns are not shared out, so the leader reads those alone.
    const bool is_shared = !WantedColumns(options).any() && options.vertex_table.empty();
    if (is_shared) state.cluster = &cluster;
    if (is_shared || cluster.leads()) state.read(paths, options, false);
    state.cluster = &cluster;
    state.time_unit = options.time_unit;
    if (state.own_rows > 0 || state.is_parted) edges_sorted_ = state.held.graph.lists.edges();
}

void ClusterGraph::go_alone() { graph_.state_->cluster = &Cluster::alone(); }

uint64_t ClusterGraph::bytes_read() const {
    return graph_.state_->workspace.monitor().input_bytes_read();
}

uint64_t ClusterGraph::rows_read() const { return graph_.state_->own_rows; }

void ClusterGraph::write_type_histogram(std::span<const uint64_t> counts, Output& output) {
    Graph::State& state = *graph_.state_;
    const Graph::State::Call call(state);
    const Table table = type_table(counts.size() == kTimedTypeNames.size());
    state.write(table, {}, *output.file_, output.format_, [&](const auto& destination) {
        return state.emit_types({{}, table, nullptr, destination}, counts);
    });
}

// A graph that was read as a prepared one is all the leader's.
void ClusterGraph::write_parts() {
    Graph::State& state = *graph_.state_;
    if (!state.is_parted && !cluster_.leads()) return;
    const PreparedGraph& graph = state.storable();
    Monitor& monitor = state.workspace.monitor();
    monitor.begin("save", 0, "B");
    uint64_t offset = 0;
    const OrderedOutput output{[](unsigned /*thread*/, std::string_view bytes) { return bytes; },
                               [&](std::string_view bytes) {
                                   file_->write_at(std::exchange(offset, offset + bytes.size()),
                                                   bytes);
                                   monitor.advance(bytes.size());
                               },
                               [&](uint64_t wanted) { offset = wanted; }};
    write_prepared(graph, state.workspace.begin_phase(), output,
                   state.is_parted ? cluster_ : Cluster::alone());
}

bool ClusterGraph::save(Output* output) {
    Graph::State& state = *graph_.state_;
    if (!state.is_parted) return false;
    const Graph::State::Call call(state);
    file_.emplace(cluster_, output != nullptr ? output->file_.get() : nullptr,
                  state.workspace.pages(), false);
    write_parts();
    if (file_->is_shared()) return file_->sync(state.workspace.begin_phase()), true;
    state.held = {.graph = {.totals = state.held.graph.totals}};
    const PreparedBytes whole = file_->read_back(false, state.workspace.begin_phase());
    if (cluster_.leads()) state.held.graph = open_prepared(whole);
    state.is_parted = false;
    return false;
}

bool ClusterGraph::open_in_place() {
    Graph::State& state = *graph_.state_;
    const std::optional<uint64_t> fingerprint = cluster_.value_of(0, state.held.graph.fingerprint);
    const std::string& path = paths_[0];
    if (!fingerprint || !cluster_.value_of(0, cluster_.leads() && is_prepared_file(path)))
        return false;
    if (!cluster_.leads() && is_prepared_file(path)) {
        state.held.graph =
            open_prepared(bytes_of_file(File::open(path, O_RDONLY), state.workspace.monitor()));
        state.adjust(options_);
    }
    return cluster_.holds_for_all(state.held.graph.fingerprint == fingerprint);
}

void ClusterGraph::make_whole(const std::string& directory) {
    Graph::State& state = *graph_.state_;
    const Graph::State::Call call(state);
    if (cluster_.is_alone() || open_in_place()) return;
    if (cluster_.leads())
        hidden_.emplace(hidden_name_.emplace(directory).path(), OutputFile::Readers::kOwner);
    file_.emplace(cluster_, hidden_ ? &*hidden_ : nullptr, state.workspace.pages(), true);
    if (!file_->is_shared() && cluster_.leads()) {
        state.workspace.monitor().note(fmt::format(
            "not all ranks see {}, so each gets a copy of the prepared graph in its scratch space",
            printable(directory)));
    }
    write_parts();
    state.held = {};
    state.held.graph = open_prepared(file_->read_back(true, state.workspace.begin_phase()));
    state.is_parted = false;
}

}  // namespace trilith
