// What a Graph holds, and how it comes to hold it.
#pragma once

#include "listing/listing.h"
#include "output/emit.h"
#include "prepare/orient.h"
#include "trilith/graph.h"

namespace trilith {

struct Graph::State {
    explicit State(const Settings& settings) : workspace(settings), lister(workspace, settings) {}

    /// Lets `feed` hand edges to a collector, and orients them.
    void prepare(const std::function<void(Collector&, const ReadPlan&)>& feed);
    void read(const std::vector<std::string>& paths, const InputOptions& options,
              bool only_prepared);
    void take(Orientation orientation);

    bool has_names() const {
        return unordered ? unordered->ids && unordered->ids->are_names : graph.ids.are_names;
    }
    Id greatest_id() const;
    /// The graph with its ids, which are put in order on first use.
    const PreparedGraph& with_ids();
    void expand();
    /// For a query on the graph.
    size_t memory() { return workspace.memory(bytes_for_one_chunk(graph.lists.shape())); }

    uint64_t emit_triangles(const Destination& destination, const Selection& selection);
    uint64_t emit_vertices(const Destination& destination, const Selection& selection);
    uint64_t emit_edges(const Destination& destination, const Selection& selection);

    Workspace workspace;
    Lister lister;
    PreparedGraph graph;
    std::optional<UnorderedIds> unordered;
    std::optional<uint64_t> triangles;
};

}  // namespace trilith
