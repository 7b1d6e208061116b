// What a Graph holds, and how it comes to hold it.
#pragma once

#include "analysis/columns/row_completer.h"
#include "analysis/measure/credits.h"
#include "analysis/timed/timed_query.h"
#include "api/kept_reading.h"
#include "api/question.h"
#include "io/read/read.h"
#include "io/write/emit.h"
#include "io/write/input_guard.h"
#include "prepare/collector.h"
#include "prepare/stages/orient_jointly.h"
#include "runtime/fork.h"
#include "triangles/list_plan.h"
#include "triangles/listing.h"
#include "trilith/graph.h"

namespace trilith {

class OutputFile;

/// A graph whose ids are put in the order of its ranks only when they are first needed.
struct HeldGraph {
    PreparedGraph graph;
    std::optional<UnorderedIds> unordered;
    /// It has only its events so far, which is all that timed triangles need.
    bool lacks_lists = false;

    bool has_names() const {
        return unordered ? unordered->ids && unordered->ids->are_names : graph.ids.are_names;
    }
    bool has_signed_ids() const {
        return unordered ? unordered->ids && unordered->ids->are_signed : graph.ids.are_signed;
    }
    Id greatest_id() const;
    /// What a batch's column of ids holds.
    Field id_field(bool as_text) const;
    const PreparedGraph& with_ids(Workspace& workspace);
};

struct Graph::State {
    explicit State(const Settings& settings)
        : workspace(settings),
          lister(settings),
          kernel(settings.kernel),
          strategy(settings.strategy) {}

    /// While it lives, a call of the host is under way. No thread of ours outlives it.
    class Call {
    public:
        explicit Call(State& state) : working_(state.working), workspace_(state.workspace) {
            workspace_.pages().notice_forks();
        }
        Call(const Call&) = delete;
        Call& operator=(const Call&) = delete;
        ~Call() { workspace_.rest(); }

    private:
        std::lock_guard<WorkMark> working_;
        Workspace& workspace_;
    };

    void hold(Orientation made);
    struct FileReading;
    void read(const std::vector<std::string>& paths, const InputOptions& given, bool only_prepared);

    /// Applies the options to a prepared graph that has been opened.
    void adjust(const InputOptions& options);

    /// The checksum of the prepared file, whether or not there is one.
    uint64_t fingerprint();
    /// The graph with its lists.
    HeldGraph& listed();
    /// The same with all that a prepared file has, in its order.
    const PreparedGraph& storable();
    /// The graph without modules. A compressed one is expanded beside itself, once.
    HeldGraph& plain();
    /// For a query on `lists`.
    WorkPhase phase_for(const OrientedGraph& lists) {
        return workspace.begin_phase(bytes_for_one_chunk(lists.shape()) / cluster->size());
    }

    WorkPhase phase_for(const Selection& selection, const PreparedGraph& graph) {
        return selection.within || held.lacks_lists ? workspace.begin_phase()
                                                    : phase_for(graph.lists);
    }

    /// What is left of the graph for a selection.
    struct Chosen {
        PreparedGraph graph;
        TriadSet types;
        std::optional<uint64_t> window = std::nullopt;
        std::shared_ptr<const VertexSet> touching = nullptr;
        uint64_t first_event = 0;

        TimedQuery timed(Shard shard) const {
            return {graph, window.value_or(0), types, shard, touching.get(), first_event};
        }
    };
    enum class Wanted { kCount, kTriangleRows, kVertexRows, kEdgeRows };
    /// `for_cells` says that its triangles go to a RowCompleter.
    Chosen choose(const Selection& selection, Wanted wanted, bool for_cells);
    /// The selection's shard, or this peer's part.
    Portion portion_of(const Selection& selection, const Chosen& chosen);
    /// It has the ranks of the graph, as far as they are needed, and no columns.
    PreparedGraph truss(uint64_t k);
    std::vector<uint64_t> count_types(const Selection& selection);
    void list_into(RowCompleter& completer, const Chosen& chosen, const Portion& portion,
                   const WorkPhase& phase);
    /// Returns how many triangles of each type the selection has, and tells `credit` of them all.
    std::vector<uint64_t> credit_chosen(const Selection& selection, const Chosen& chosen,
                                        const Portion& portion, const WorkPhase& phase,
                                        const Credit& credit);

    /// A destination is made when the memory of the query is known.
    using MakeDestination = std::function<Destination(const WorkPhase& phase)>;
    struct Request {
        Selection selection;
        Table table;
        /// Null unless the rows are completed to cells.
        std::shared_ptr<const RowLayout> layout = nullptr;
        MakeDestination destination = nullptr;
    };
    /// The graph that it is given may have other ids and values than the one that it stands for.
    using WriteRows = std::function<void(const PreparedGraph&, Rows&, const WorkPhase&)>;

    /// Throws a UsageError unless the question suits the graph and the settings.
    void check(const Question& question) const;
    /// With its pairs stored.
    Question completed(Question question);
    Field id_field_of(const Question& question) const;
    /// That of the rows of `list`, with any condition of --having.
    RowLayout layout_of_triangles(const Selection& selection) const;
    /// Leaves out what the format has no room for. Throws if it cannot hold the rest.
    Question fitted(Question question, const Format& format) const;
    /// It also has the files that the question names.
    InputGuard guard_for(const Question& question) const;
    /// It checks the question, and has no destination yet.
    Request request_for(const Question& question) const;
    // These return the number of rows.
    uint64_t answer(const Question& question, const MakeDestination& destination);
    /// `format_name` is as an Output's.
    uint64_t write(const Question& asked, OutputFile& file, const std::string& format_name);
    /// Calls `emit` with the way to the file.
    uint64_t write(const Table& table, const Field& id, OutputFile& file,
                   const std::string& format_name,
                   const std::function<uint64_t(const MakeDestination&)>& emit);
    /// See Lister::deal_ahead.
    void deal_ahead(const Question& question, const Lister::ShardQueue& shards, Cluster& peers);
    uint64_t emit_triangles(const Request& request);
    uint64_t emit_types(const Request& request, std::span<const uint64_t> counts);
    uint64_t emit_vertices(const Request& request, std::span<const std::string> features);
    uint64_t emit_edges(const Request& request, std::span<const std::string> features);
    uint64_t emit_pairs(const Request& request, const Question& question);
    uint64_t emit_clusters(const Request& request, const Question& question);
    uint64_t emit_trusses(const Request& request);
    uint64_t emit_truss_edges(const Request& request, uint64_t k);
    uint64_t emit_communities(Request request, const Question& question);
    uint64_t emit_truss_histogram(const Request& request);
    uint64_t emit_histogram(Request request, std::span<const std::array<uint64_t, 2>> bars);
    uint64_t emit_rows(const Request& request, const PreparedGraph& graph, const WriteRows& write);
    uint64_t emit_cells(const Request& request, const PreparedGraph& graph,
                        const std::function<void(RowCompleter&, const WorkPhase&)>& produce);

    WorkMark working;
    Workspace workspace;
    Lister lister;
    /// As the settings name them.
    std::string kernel;
    std::string strategy;
    HeldGraph held;
    std::optional<HeldGraph> expanded;
    std::optional<uint64_t> triangles;
    std::vector<InputReport> inputs;
    InputGuard guard;
    uint64_t rows_filtered = 0;
    std::unique_ptr<Checkpoint> checkpoint;
    /// Its peers read together, and answer together.
    Cluster* cluster = &Cluster::alone();
    /// Whether `held` has only this peer's part of each column.
    bool is_parted = false;
    uint64_t own_rows = 0;
    /// As the options gave it.
    std::string time_unit;
};

}  // namespace trilith
