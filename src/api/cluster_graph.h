// A graph that all peers read and prepare together. All of them make the same calls.
#pragma once

#include "prepare/stages/joint_file.h"
#include "trilith/graph.h"

namespace trilith {

class ClusterGraph {
public:
    ClusterGraph(Cluster& cluster, const std::vector<std::string>& paths, const Settings& settings,
                 const InputOptions& options);

    /// Writes the prepared graph into the leader's output, which the leader then commits. It is
    /// false if that cannot be done side by side, or the output is null. The leader's `graph` is
    /// then the whole, for it to save.
    bool save(Output* output);

    /// Gives every peer the whole graph: through a hidden file in `directory` if all see that, and
    /// else as a copy in its own scratch space.
    void make_whole(const std::string& directory);

    /// Its counts, vertices, edges and stats are asked of all peers at once, and each gives a share
    /// of the rows. Rows of triangles are each peer's own business.
    Graph& graph() { return graph_; }
    /// From now on, a peer that is asked gives all rows.
    void go_alone();
    /// For one peer to write the result of `Graph::type_histogram`.
    void write_type_histogram(std::span<const uint64_t> counts, Output& output);

    /// Of inputs and of the prepared graph, and not of scratch space.
    uint64_t bytes_read() const;
    /// Of preparing.
    uint64_t rows_read() const;
    uint64_t edges_sorted() const { return edges_sorted_; }

private:
    bool open_in_place();
    void write_parts();

    Cluster& cluster_;
    std::vector<std::string> paths_;
    InputOptions options_;
    Graph graph_;
    uint64_t edges_sorted_ = 0;
    std::optional<TemporaryName> hidden_name_;
    std::optional<OutputFile> hidden_;
    std::optional<JointFile> file_;
};

}  // namespace trilith
