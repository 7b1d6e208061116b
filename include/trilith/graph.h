// A prepared graph and the questions it answers, all within one memory budget.
#pragma once

#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "trilith/input.h"
#include "trilith/output.h"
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

/// A simple undirected graph. Use one Graph from one thread at a time; separate Graphs are
/// independent, and each has a budget of its own.
class Graph {
public:
    /// Reads files ("-" is standard input) as one graph, or opens one prepared graph.
    static Graph read(const std::vector<std::string>& paths, const Settings& settings = {},
                      const InputOptions& options = {});
    /// Opens a prepared graph, and refuses anything else.
    static Graph open(const std::string& path, const Settings& settings = {});
    static Graph from_edges(std::span<const Edge> edges, const Settings& settings = {});
    static Graph from_batches(const Producer<Edge>& next, const Settings& settings = {});
    static Graph from_named_batches(const Producer<NamedEdge>& next, const Settings& settings = {});

    /// Says how `read` would take each input, from a sample of it.
    static std::vector<InputReport> inspect(const std::vector<std::string>& paths,
                                            const Settings& settings = {},
                                            const InputOptions& options = {});

    /// True if `path` is a regular file that holds a prepared graph, uncompressed.
    static bool is_prepared(const std::string& path);

    Graph(Graph&& other) noexcept;
    Graph& operator=(Graph&& other) noexcept;
    ~Graph();

    Totals totals() const;
    bool has_names() const;
    /// A checksum of the prepared file that this graph was opened from, if any.
    std::optional<std::uint64_t> fingerprint() const;
    Report report() const;
    /// The most that its work runs on.
    unsigned threads() const;
    /// Takes the place of `Settings::stop`. A graph whose call was cancelled is as it was before.
    void set_stop_token(std::stop_token stop);

    std::uint64_t count(const Selection& selection = {});
    Stats stats();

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

    /// These write in the output's format and return the number of rows. The caller commits.
    std::uint64_t write_triangles(Output& output, const Selection& selection = {});
    std::uint64_t write_vertices(Output& output, const Selection& selection = {});
    std::uint64_t write_edges(Output& output, const Selection& selection = {});

    /// Keeps the graph by its modular decomposition from now on.
    Compression compress();
    /// Undoes `compress`.
    void expand();
    /// Writes the prepared graph. The caller commits.
    void save(Output& output);

private:
    struct State;
    explicit Graph(std::unique_ptr<State> state);
    std::unique_ptr<State> state_;
};

}  // namespace trilith
