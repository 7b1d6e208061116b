// The steps that kept columns add to reading a graph.
#pragma once

#include "analysis/columns/vertex_table.h"
#include "storage/workspace.h"

namespace trilith {

struct HeldGraph;

class KeptReading {
public:
    /// It reads the vertex table, whose columns decide which are left for the edges to have.
    KeptReading(const InputOptions& options, Workspace& workspace);
    KeptReading(const KeptReading&) = delete;
    KeptReading& operator=(const KeptReading&) = delete;
    ~KeptReading() { workspace_.monitor().check_inputs_by(nullptr); }

    /// For the readers of edges.
    const InputOptions& options() const { return of_edges_; }
    const WantedColumns& wanted() const { return wanted_; }

    /// For a graph that has been read from a table whose columns have those names.
    void add_to(HeldGraph& held, std::span<const std::string> names, const ReadRecords& records);
    /// A vertex table takes the place of the one that it was prepared with.
    void add_to_prepared(HeldGraph& held);

private:
    void add_vertex_table(HeldGraph& held);

    Workspace& workspace_;
    WantedColumns wanted_;
    std::optional<VertexTable> vertices_;
    InputOptions of_edges_;
};

}  // namespace trilith
