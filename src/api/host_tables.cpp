// The library's batches are such tables too, so that they meet the checks that all others do.
#include "api/host_tables.h"

#include "analysis/similarity/pair_list.h"
#include "api/state.h"
#include "io/read/options.h"

namespace trilith {
namespace {

Cell cell_of_vertex(Id id) { return {CellType::kUnsigned, 0, id}; }
Cell cell_of_vertex(Name name) { return Cell::of_bytes(CellType::kText, name); }

template <class Row>
class ProducedTable final : public HostTable {
public:
    explicit ProducedTable(const Producer<Row>& producer) : producer_(producer) {
        names = {"source", "target", "value", "time"};
    }

    std::optional<uint64_t> next() override {
        batch_ = producer_();
        return batch_.empty() ? std::nullopt : std::optional(batch_.size());
    }
    CellType load(size_t column) override {
        return column < 2 && has_names() ? CellType::kText : CellType::kSigned;
    }
    void fill(size_t column, uint64_t first, std::span<Cell> to) const override {
        std::ranges::transform(batch_.subspan(first, to.size()), to.begin(), [&](const Row& row) {
            if constexpr (requires { row.time; }) {
                if (column == 3) return Cell::of_signed(row.time);
            }
            if constexpr (requires { row.value; }) {
                return column < 2 ? cell_of_vertex(row.ends[column]) : Cell::of_value(row.value);
            } else {
                return cell_of_vertex(row[column]);
            }
        });
    }

    static constexpr bool has_names() {
        return std::is_same_v<Row, NamedEdge> || std::is_same_v<Row, ValuedEdge<Name>> ||
               std::is_same_v<Row, TimedEdge<Name>>;
    }

private:
    const Producer<Row>& producer_;
    std::span<const Row> batch_;
};

template <class Row>
Graph graph_of_batches(const Producer<Row>& next, const EdgeOptions& edges,
                       const Settings& settings) {
    ProducedTable<Row> table(next);
    constexpr bool kHasTimes =
        std::is_same_v<Row, TimedEdge<Id>> || std::is_same_v<Row, TimedEdge<Name>>;
    const InputOptions options{.columns = {"source", "target"},
                               .ids = table.has_names() ? IdKind::kText : IdKind::kNumber,
                               .directed = edges.directed,
                               .value = edges.values ? "value" : "",
                               .repeats = edges.repeats,
                               .time = kHasTimes ? "time" : "",
                               .time_unit = edges.time_unit};
    table.takes_options = false;
    return HostTables::read(table, settings, options);
}

}  // namespace

Graph HostTables::read(HostTable& table, const Settings& settings, const InputOptions& given) {
    constexpr size_t kBytesOfWorker = 512 * kKiB;
    check_options(given);
    auto state = std::make_unique<Graph::State>(settings);
    const Graph::State::Call call(*state);
    Workspace& workspace = state->workspace;
    if (!given.vertex_table.empty()) state->guard.add(given.vertex_table);
    KeptReading keeping(given, workspace);
    keeping.wanted().check_against_edges(table.names);
    const InputOptions& options = keeping.options();
    workspace.monitor().begin("read");
    NumberedRows numbered;
    try {
        const WorkPhase all = workspace.begin_phase();
        const WorkPhase phase = all.on_at_most(all.bytes() / all.tuning().bytes_per_parser);
        std::optional<Budget> workers =
            phase.budget().set_aside(std::min(phase.threads() * kBytesOfWorker, phase.bytes() / 8));
        Collector collector(phase, phase.threads(),
                            attributes_of_input(options, !options.value.empty()));
        const HostRows rows =
            read_host_table(table, options, collector, phase.threads(), workspace.monitor());
        workers.reset();
        state->rows_filtered = rows.filtered;
        numbered = collector.finish(workspace, rows.has_negative_ids);
    } catch (const NoColumnToKeep& fault) {
        keeping.wanted().fail_lacking(fault.which, fault.columns);
    }
    const ReadRecords records = std::move(numbered.records);
    state->hold(orient(std::move(numbered), workspace));
    keeping.add_to(state->held, table.names, records);
    return Graph(std::move(state));
}

PairList HostTables::store_pairs(Graph& graph, HostTable& table) {
    Graph::State& state = *graph.state_;
    const Graph::State::Call call(state);
    const Ids& ids = state.held.with_ids(state.workspace).ids;
    return {.stored = read_pairs({}, &table, ids, state.workspace.begin_phase())};
}

Graph Graph::from_named_batches(const Producer<NamedEdge>& next, const Settings& settings) {
    return graph_of_batches(next, {}, settings);
}

Graph Graph::from_valued_batches(const Producer<ValuedEdge<Id>>& next, const EdgeOptions& options,
                                 const Settings& settings) {
    return graph_of_batches(next, options, settings);
}

Graph Graph::from_named_valued_batches(const Producer<ValuedEdge<Name>>& next,
                                       const EdgeOptions& options, const Settings& settings) {
    return graph_of_batches(next, options, settings);
}

Graph Graph::from_timed_batches(const Producer<TimedEdge<Id>>& next, const EdgeOptions& options,
                                const Settings& settings) {
    return graph_of_batches(next, options, settings);
}

Graph Graph::from_named_timed_batches(const Producer<TimedEdge<Name>>& next,
                                      const EdgeOptions& options, const Settings& settings) {
    return graph_of_batches(next, options, settings);
}

}  // namespace trilith
