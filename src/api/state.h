// What a Graph holds, and how it comes to hold it.
#pragma once

#include "input/read.h"
#include "listing/list_plan.h"
#include "listing/listing.h"
#include "output/emit.h"
#include "prepare/collector.h"
#include "prepare/orient.h"
#include "scratch/workspace.h"
#include "trilith/graph.h"

namespace trilith {

/// A graph whose ids are put in the order of its ranks only when they are first needed.
struct HeldGraph {
    PreparedGraph graph;
    std::optional<UnorderedIds> unordered;

    bool has_names() const {
        return unordered ? unordered->ids && unordered->ids->are_names : graph.ids.are_names;
    }
    Id greatest_id() const;
    const PreparedGraph& with_ids(Workspace& workspace);
};

/// For the rows of vertices and edges.
void refuse_choice_of_triangles(const Selection& selection);

struct Graph::State {
    explicit State(const Settings& settings) : workspace(settings), lister(settings) {}

    /// While it lives, a call of the host is under way. No thread of ours outlives it.
    class Call {
    public:
        explicit Call(State& state) : workspace_(state.workspace) {}
        Call(const Call&) = delete;
        Call& operator=(const Call&) = delete;
        ~Call() { workspace_.rest(); }

    private:
        Workspace& workspace_;
    };

    /// Orients the edges that were collected.
    void prepare(Collector& collector);
    /// Lets `feed` hand the host's edges to a collector, and orients them.
    void produce(const Attributes& attributes, const std::function<void(Collector&)>& feed);
    void read(const std::vector<std::string>& paths, const InputOptions& options,
              bool only_prepared);

    void read_once(const InputFiles& files, const InputOptions& options,
                   const Attributes& attributes, bool only_prepared, bool names_all_spaces);

    /// The graph without modules. A compressed one is expanded beside itself, once.
    HeldGraph& plain();
    /// For a query on `lists`.
    WorkPhase phase_for(const OrientedGraph& lists) {
        return workspace.begin_phase(bytes_for_one_chunk(lists.shape()));
    }

    /// A destination is made when the memory of the query is known.
    using MakeDestination = std::function<Destination(const WorkPhase& phase)>;
    /// Whether rows have the types and values that the graph has, or are those of a plain graph.
    enum class Shown { kPlain, kAll };
    uint64_t emit_triangles(const MakeDestination& destination, const Selection& selection,
                            Shown shown);
    uint64_t emit_vertices(const MakeDestination& destination, const Selection& selection);
    uint64_t emit_edges(const MakeDestination& destination, const Selection& selection,
                        Shown shown);
    uint64_t emit_trusses(const MakeDestination& destination, const Selection& selection);
    uint64_t emit_truss_edges(uint64_t k, const MakeDestination& destination,
                              const Selection& selection);
    uint64_t emit_truss_histogram(const MakeDestination& destination, const Selection& selection);
    uint64_t emit_rows(const PreparedGraph& graph, const Table& table,
                       const MakeDestination& destination, const Selection& selection,
                       const std::function<void(Rows&, const WorkPhase&)>& query);

    Workspace workspace;
    Lister lister;
    HeldGraph held;
    std::optional<HeldGraph> expanded;
    std::optional<uint64_t> triangles;
    std::vector<InputReport> inputs;
};

}  // namespace trilith
