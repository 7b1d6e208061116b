// A prepared graph and the questions it answers, all within one memory budget.
#pragma once

#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "trilith/estimate.h"
#include "trilith/input.h"
#include "trilith/output.h"
#include "trilith/rows.h"
#include "trilith/settings.h"
#include "trilith/values.h"

namespace trilith {

/// Receives rows in batches: from any of the run's threads, one call at a time.
template <class Row>
using Consumer = std::function<void(std::span<const Row>)>;

/// Receives rows in batches, from all of the run's threads at once. `thread` is below
/// `Graph::threads()`, and no two calls that overlap have the same.
template <class Row>
using ParallelConsumer = std::function<void(unsigned thread, std::span<const Row>)>;

/// Gives the next batch of rows, or an empty one at the end.
template <class Row>
using Producer = std::function<std::span<const Row>()>;

/// Edges that the host holds in a form of its own, such as two columns.
struct EdgeSource {
    std::uint64_t size;
    /// Gives those from `first` on. It is called from all of the run's threads at once.
    std::function<void(std::uint64_t first, std::span<Edge> to)> fill;
};

/// A simple undirected graph, whose edges may carry directions, values and events. Use one Graph
/// from one thread at a time; separate Graphs are independent, and each has a budget of its own.
class Graph {
public:
    /// Reads files ("-" is standard input) as one graph, or opens one prepared graph.
    static Graph read(const std::vector<std::string>& paths, const Settings& settings = {},
                      const InputOptions& options = {});
    /// Opens a prepared graph, and refuses anything else.
    static Graph open(const std::string& path, const Settings& settings = {});
    static Graph from_edges(std::span<const Edge> edges, const Settings& settings = {});
    static Graph from_batches(const Producer<Edge>& next, const Settings& settings = {});
    /// `next` gives nothing at the end. A source is not used after the next call.
    static Graph from_sources(const std::function<std::optional<EdgeSource>()>& next,
                              const Settings& settings = {});
    static Graph from_named_batches(const Producer<NamedEdge>& next, const Settings& settings = {});
    static Graph from_valued_batches(const Producer<ValuedEdge<Id>>& next,
                                     const EdgeOptions& options, const Settings& settings = {});
    static Graph from_named_valued_batches(const Producer<ValuedEdge<Name>>& next,
                                           const EdgeOptions& options,
                                           const Settings& settings = {});

    /// Each edge is an event.
    static Graph from_timed_batches(const Producer<TimedEdge<Id>>& next, const EdgeOptions& options,
                                    const Settings& settings = {});
    static Graph from_named_timed_batches(const Producer<TimedEdge<Name>>& next,
                                          const EdgeOptions& options,
                                          const Settings& settings = {});

    /// Says how `read` would take each input, from a sample of it.
    static std::vector<InputReport> inspect(const std::vector<std::string>& paths,
                                            const Settings& settings = {},
                                            const InputOptions& options = {});

    /// Says what `read` and the questions would take, from one pass and with no scratch space.
    static Estimate estimate(const std::vector<std::string>& paths, const Settings& settings = {},
                             const InputOptions& options = {}, const EstimateOptions& wanted = {});

    Graph(Graph&& other) noexcept;
    Graph& operator=(Graph&& other) noexcept;
    ~Graph();

    Totals totals() const;
    bool has_names() const;
    bool is_directed() const;
    bool has_values() const;
    bool has_times() const;
    Report report() const;
    /// The most that its work runs on.
    unsigned threads() const;
    /// Takes the place of `Settings::stop`. A graph whose call was cancelled is as it was before.
    void set_stop_token(std::stop_token stop);

    std::uint64_t count(const Selection& selection = {});
    /// The triangles of each of kTriadNames, or with `within` of kTimedTypeNames.
    std::vector<std::uint64_t> type_histogram(const Selection& selection = {});
    Stats stats();

    /// Reads the pairs into scratch space. The result must not outlive the graph.
    PairList store(const PairList& pairs);

    /// The columns of a question's rows. Those of pairs follow from the ids, so store them first.
    std::vector<Field> fields(const Question& question) const;
    /// These two answer any question, and return the number of rows. The others are short forms.
    std::uint64_t stream(const Question& question, const BatchConsumer& take);
    std::uint64_t write(const Question& question, Output& output);

    /// The forms that give `Id`s need numeric ids. Those that give `Name`s take any graph.
    void triangles(const Consumer<Triangle>& take, const Selection& selection = {});
    void named_triangles(const Consumer<NamedTriangle>& take, const Selection& selection = {});
    /// Sorted rows still come one batch at a time.
    void triangles_in_parallel(const ParallelConsumer<Triangle>& take,
                               const Selection& selection = {});
    void named_triangles_in_parallel(const ParallelConsumer<NamedTriangle>& take,
                                     const Selection& selection = {});
    void vertices(const Consumer<VertexRow<Id>>& take, const Selection& selection = {});
    void named_vertices(const Consumer<VertexRow<Name>>& take, const Selection& selection = {});
    void edges(const Consumer<EdgeRow<Id>>& take, const Selection& selection = {});
    void named_edges(const Consumer<EdgeRow<Name>>& take, const Selection& selection = {});

    /// Like `triangles` and `edges`, with types and values.
    void triads(const Consumer<TriadRow<Id>>& take, const Selection& selection = {});
    void named_triads(const Consumer<TriadRow<Name>>& take, const Selection& selection = {});
    void arcs(const Consumer<ArcRow<Id>>& take, const Selection& selection = {});
    void named_arcs(const Consumer<ArcRow<Name>>& take, const Selection& selection = {});

    /// Trusses are those of the undirected graph. Each call finds them anew.
    void trusses(const Consumer<TrussRow<Id>>& take, const Selection& selection = {});
    void named_trusses(const Consumer<TrussRow<Name>>& take, const Selection& selection = {});
    /// The edges whose truss is at least `k`, found without decomposing the rest.
    void truss_edges(std::uint64_t k, const Consumer<Edge>& take, const Selection& selection = {});
    void named_truss_edges(std::uint64_t k, const Consumer<NamedEdge>& take,
                           const Selection& selection = {});
    /// Ascending, and only those that some edge has.
    std::vector<TrussLevel> truss_histogram();

    /// These write in the output's format and return the number of rows. The caller commits.
    /// No call writes to an input of the graph or the selection.
    std::uint64_t write_triangles(Output& output, const Selection& selection = {});
    std::uint64_t write_vertices(Output& output, const Selection& selection = {});
    std::uint64_t write_edges(Output& output, const Selection& selection = {});
    std::uint64_t write_trusses(Output& output, const Selection& selection = {});
    std::uint64_t write_truss_edges(std::uint64_t k, Output& output,
                                    const Selection& selection = {});
    std::uint64_t write_truss_histogram(Output& output, const Selection& selection = {});

    /// Writes the triangles as a file for each shard, and then _manifest.json. Parts that an
    /// earlier call or `trilith-mpi` has finished are kept, and those of another job stay until
    /// these are complete. Returns the number of triangles in all.
    std::uint64_t write_parts(const std::string& directory, const Selection& selection = {},
                              const PartOptions& options = {});

    /// Keeps the graph by its modular decomposition from now on. It must have no directions, values
    /// or times.
    Compression compress();
    /// Undoes `compress`.
    void expand();
    /// Writes the prepared graph. The caller commits.
    void save(Output& output);
    /// Empties InputOptions::checkpoint and unlocks it, once what it was kept for is safe.
    void clear_checkpoint();

private:
    friend class ClusterGraph;
    friend class PartWriter;
    friend struct HostTables;
    struct State;
    explicit Graph(std::unique_ptr<State> state);
    std::unique_ptr<State> state_;
};

}  // namespace trilith
