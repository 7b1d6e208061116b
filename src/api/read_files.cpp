// From the paths of the inputs to a graph: read, number, rank and sort.
#include "api/state.h"
#include "io/read/open_input.h"
#include "io/read/options.h"
#include "io/read/prepared_input.h"
#include "prepare/checkpoint/own_files.h"
#include "prepare/stages/read_share.h"

namespace trilith {

struct Graph::State::FileReading {
    State& state;
    const std::vector<std::string>& paths;
    const InputOptions& options;
    bool only_prepared;
    Workspace& workspace = state.workspace;
    /// The cells of the kept columns.
    ReadRecords records = {};

    void prepare_alone(const Attributes& attributes) {
        const InputFiles files(paths, options, workspace.begin_phase());
        const WorkPhase phase = workspace.begin_phase();
        std::optional<Collector> collector;
        const std::optional<Findings> findings = read_all(
            files, options, phase, opener_of_prepared(files), [&](Threads threads) -> EdgeSink& {
                return collector.emplace(phase, threads, attributes);
            });
        if (!findings) return;
        accept(*findings, !collector->is_empty());
        NumberedRows rows = collector->finish(workspace, findings->ids.has_negative);
        collector.reset();
        records = std::move(rows.records);
        state.hold(orient(std::move(rows), workspace));
    }

    // Among several peers, or with a checkpoint.
    void prepare_jointly(const Attributes& attributes) {
        // A disk that spoils all that it is given must not keep the run going for ever.
        constexpr int kMostTries = 8;
        Cluster& peers = *state.cluster;
        const SharedFiles files(paths, options, peers, workspace.begin_phase());
        state.checkpoint = open_checkpoint(files, options, peers, workspace.begin_phase());
        for (int tries = 1;; ++tries) {
            try {
                prepare_share(files, attributes, {workspace, peers, state.checkpoint.get()});
                break;
            } catch (const CheckpointDamaged& damage) {
                if (!peers.is_alone() || !files.can_be_read_again || tries == kMostTries) throw;
                workspace.monitor().warn(damage.what());
            }
        }
        if (state.checkpoint) state.checkpoint->end_writing();
    }

    void prepare_share(const SharedFiles& files, const Attributes& attributes,
                       const Preparation& preparation) {
        const TakeWhole open_if_prepared = opener_of_prepared(files.own);
        std::optional<ShareReading> reading(std::in_place, files, options, attributes, preparation,
                                            open_if_prepared);
        state.is_parted = !reading->is_taken_whole() && !preparation.cluster.is_alone();
        if (reading->is_taken_whole()) return;
        accept(reading->findings(), reading->has_rows());
        const auto give_rows = [&](bool are_wanted) {
            NumberedRows rows = are_wanted ? reading->finish() : NumberedRows();
            reading.reset();
            records = std::move(rows.records);
            return rows;
        };
        state.hold(orient_jointly(give_rows, attributes, preparation));
    }

    TakeWhole opener_of_prepared(const InputFiles& files) {
        return [this, &files](Input& first, InputQueue& rest) {
            if (!holds_prepared_graph(first)) {
                if (only_prepared)
                    first.fail("this is not a prepared graph; make one with `trilith prepare`");
                return false;
            }
            if (files.entries.size() > 1) fail_beside_prepared_graph(first);
            state.inputs = {report_of_prepared_graph(first)};
            workspace.monitor().show_input(state.inputs[0]);
            state.held.graph = open_prepared_input(first, rest, options, workspace.pages()).graph;
            return true;
        };
    }

    void accept(const Findings& findings, bool has_rows) {
        state.inputs = findings.inputs;
        state.rows_filtered = findings.rows_filtered;
        findings.check(has_rows);
    }
};

void Graph::State::read(const std::vector<std::string>& paths, const InputOptions& given,
                        bool only_prepared) {
    check_options(given);
    const Call call(*this);
    for (const std::string& path : paths) guard.add(path, given.members);
    if (!given.vertex_table.empty()) guard.add(given.vertex_table);
    KeptReading keeping(given, workspace);
    const InputOptions& options = keeping.options();
    const bool is_one_prepared_file =
        paths.size() == 1 && cluster->leads() && is_prepared_file(paths[0]);
    if (!options.checkpoint.empty() && !options.keep.empty() && !is_one_prepared_file)
        throw UsageError(
            fmt::format("a checkpoint holds no columns for conditions; leave out {}, or prepare "
                        "the graph with {} first",
                        option("checkpoint"), option("keep")));
    if (!options.checkpoint.empty() && cluster->leads()) {
        guard.check(checkpoint_paths(options.checkpoint));
        guard.add_checkpoint(options.checkpoint, kCheckpointPrefix);
    }
    // A prepared graph has its values already.
    const bool has_values = cluster->value_of(0, !options.value.empty() || is_one_prepared_file);
    const Attributes attributes = attributes_of_input(options, has_values);
    FileReading reading{*this, paths, options, only_prepared};
    try {
        cluster->is_alone() && options.checkpoint.empty() ? reading.prepare_alone(attributes)
                                                          : reading.prepare_jointly(attributes);
    } catch (const NoColumnToKeep& fault) {
        keeping.wanted().fail_lacking(fault.which, fault.columns);
    }
    time_unit = options.time_unit;
    if (!held.graph.fingerprint)
        return keeping.add_to(held, inputs.empty() ? std::vector<std::string>() : inputs[0].header,
                              reading.records);
    if (!given.vertex_table.empty() || given.vertex_rows != nullptr) held = HeldGraph(plain());
    keeping.add_to_prepared(held);
    adjust(given);
}

}  // namespace trilith
