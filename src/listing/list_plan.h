// What the chunk loop needs of the budget, and how large that makes its blocks and chunks.
#pragma once

#include "listing/triangle_sink.h"
#include "scratch/workspace.h"

namespace trilith {

struct ListPlan {
    /// Fewer than the run has, if the longest list would not fit on them all.
    Threads threads;
    KernelSize kernel;
    size_t matches;  ///< That are handed on at a time.
    BandLimits block;
    BandLimits chunk;
};

/// Of the `bytes` that a plan is given, its chunks get at least this much.
constexpr size_t least_chunk_bytes(size_t bytes) { return bytes / 4; }

ListPlan plan_listing(Workspace& workspace, size_t bytes, const GraphShape& graph,
                      const KernelType& kernel, const Needs& needs);

/// With this much, the whole graph is one chunk.
uint64_t bytes_for_one_chunk(const GraphShape& graph);

}  // namespace trilith
