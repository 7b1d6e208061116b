// Finds the triangles of G* by the strategy that the settings name, or that should be fastest.
#pragma once

#include "storage/work_phase.h"
#include "triangles/chunk_loop.h"
#include "triangles/triangle_sink.h"

namespace trilith {

/// A way to run the loop.
struct LoopRunner {
    std::string_view name;
    void (*run)(ChunkLoop& loop);
    /// Its chunks need be no larger than this.
    size_t chunk_bytes = SIZE_MAX;
};

struct Strategy {
    std::string_view name;
    LoopRunner (*choose)(const ChunkLoop& loop);
};

/// The one table of strategies. The first is the default.
std::span<const Strategy> strategies();

class Lister {
public:
    /// Checks the names of the kernel and the strategy.
    explicit Lister(const Settings& settings);
    /// Of all runs so far.
    uint64_t chunks() const { return chunks_; }
    /// The one used last.
    std::string_view strategy() const { return used_; }

    /// Returns the number of triangles. It may stop early once it has found `enough`.
    uint64_t run(const OrientedGraph& graph, const WorkPhase& phase, TriangleSink& sink,
                 Shard shard = Shard(), uint64_t enough = UINT64_MAX);
    /// For one part of a listing that the caller has begun.
    uint64_t run(const OrientedGraph& graph, const WorkPhase& phase, TriangleSink& sink,
                 const Scope& scope);

private:
    const KernelType& kernel_;
    const Strategy& wanted_;
    std::string_view used_;
    uint64_t chunks_ = 0;
};

}  // namespace trilith
