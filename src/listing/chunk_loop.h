// The part of MGT's loop that both strategies share: all threads meet one chunk with the blocks of
// a scan, run the kernel, and hand its triangles to the sink.
#pragma once

#include <atomic>

#include "listing/triangle_sink.h"
#include "scratch/workspace.h"

namespace trilith {

/// The pivots whose triangles are wanted.
struct RankRange {
    Rank first = 0;
    Rank end = 0;
};

class ChunkLoop {
public:
    /// Counts its chunks in `chunks` as it goes, since a sink may end it with an exception.
    ChunkLoop(const OrientedGraph& graph, Workspace& workspace, size_t bytes, KernelMaker* kernel,
              TriangleSink& sink, uint64_t enough, uint64_t& chunks);

    const OrientedGraph& graph() const { return graph_; }
    Workspace& workspace() const { return workspace_; }
    const ListPlan& plan() const { return plan_; }
    const Needs& needs() const { return needs_; }
    uint64_t triangles() const { return triangles_; }
    bool has_enough() const { return triangles_ >= enough_; }

    /// Calls `scan(thread, i)` for each i below `tasks`; it passes its blocks to `process`. Returns
    /// the chunk's counters, if the sink keeps any.
    Buffer<uint32_t> run_chunk(const Lists& pivots, uint64_t tasks,
                               const std::function<void(unsigned, uint64_t)>& scan);

    /// Returns the counters beside `targets` if the sink added to them. The caller zeroes them.
    std::span<uint32_t> process(unsigned thread, std::span<const Rank> targets,
                                std::span<const Cone> cones);

private:
    struct alignas(kCacheLine) Worker {
        std::unique_ptr<Kernel> kernel;
        Matches matches;
        Buffer<uint32_t> counts;
        Block block;
        bool announced = false;
    };
    void hand_on(unsigned thread);

    const OrientedGraph& graph_;
    Workspace& workspace_;
    TriangleSink& sink_;
    Needs needs_;
    ListPlan plan_;
    uint64_t enough_;
    std::vector<Worker> workers_;
    Chunk chunk_;
    std::atomic<uint64_t> triangles_ = 0;
    uint64_t& chunks_;
};

/// A block may hold this many entries; the grid's pieces have gaps among their edges.
inline size_t block_capacity(const ListPlan& plan) { return plan.block_edges + plan.block_cones; }

}  // namespace trilith
