// Finds the triangles of G* by the strategy that the settings name, or that should be fastest.
#pragma once

#include "listing/triangle_sink.h"
#include "scratch/workspace.h"

namespace trilith {

class ChunkLoop;

struct Strategy {
    std::string_view name;
    /// What is run for this name; null if the name is that of a way to run.
    const Strategy& (*choose)(const ChunkLoop& loop);
    void (*run)(ChunkLoop& loop);
    /// Optional: its chunks need be no larger than this.
    size_t (*chunk_bytes)(const ChunkLoop& loop) = nullptr;
};

/// The one table of strategies. The first is the default.
std::span<const Strategy> strategies();

class Lister {
public:
    /// Checks the names of the kernel and the strategy.
    Lister(Workspace& workspace, const Settings& settings);

    Workspace& workspace() const { return workspace_; }
    /// Of all runs so far.
    uint64_t chunks() const { return chunks_; }
    /// The one used last.
    std::string_view strategy() const { return used_; }

    /// Returns the number of triangles. It may stop early once it has found `enough`.
    uint64_t run(const OrientedGraph& graph, size_t bytes, TriangleSink& sink, Shard shard = {},
                 uint64_t enough = UINT64_MAX);

private:
    Workspace& workspace_;
    const KernelType& kernel_;
    const Strategy& wanted_;
    std::string_view used_;
    uint64_t chunks_ = 0;
};

}  // namespace trilith
