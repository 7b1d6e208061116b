// Finds the triangles of G* by the strategy that the settings name, or that should be fastest.
#pragma once

#include "listing/triangle_sink.h"
#include "scratch/workspace.h"

namespace trilith {

struct ListingResult {
    uint64_t triangles = 0;
    Column<uint32_t> edge_counts;  ///< If the sink asked for them.
};

class Lister {
public:
    /// Checks the names of the kernel and the strategy.
    Lister(Workspace& workspace, const Settings& settings);

    Workspace& workspace() const { return workspace_; }
    uint64_t chunks() const { return chunks_; }
    /// The one used last.
    std::string_view strategy() const { return used_; }

    /// May stop early once it has found `enough`.
    ListingResult run(const OrientedGraph& graph, size_t bytes, TriangleSink& sink,
                      Shard shard = {}, uint64_t enough = UINT64_MAX);

private:
    Workspace& workspace_;
    KernelMaker* kernel_;
    std::string_view wanted_;
    std::string_view used_;
    uint64_t chunks_ = 0;
};

}  // namespace trilith
