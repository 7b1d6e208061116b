// What the chunk loop needs of the budget, and how large that makes its blocks and chunks.
#pragma once

#include "storage/work_phase.h"
#include "triangles/triangle_sink.h"

namespace trilith {

struct ListPlan {
    /// Fewer than the run has, if the longest list or the table of blocks would not fit.
    Threads threads;
    KernelSize kernel;
    size_t matches;  ///< That are handed on at a time.
    BandLimits block;
    /// What a block would have, if the kernel kept no cones.
    size_t edges_per_thread;
    BandLimits chunk;
    /// What a chunk would have with two threads. More threads shrink it, and so add passes.
    size_t chunk_bytes_on_two_threads;
    size_t table_bytes;  ///< Of its blocks.
    /// All that it takes. It is more than it was given only if that was next to nothing.
    size_t bytes;
};

inline constexpr size_t kLeastListForLargeBlocks = 256;

/// The bands of a huge graph grow where they can, so that there are about this many.
inline constexpr size_t kUsualBands = 8192;

/// Of the `bytes` that a plan is given, this much is kept for its chunks and its table.
constexpr size_t least_chunk_bytes(size_t bytes) { return bytes / 4; }

ListPlan plan_listing(const WorkPhase& phase, size_t bytes, const GraphShape& graph,
                      const KernelType& kernel, const Needs& needs);

/// Larger blocks, each in the memory of several threads' own.
struct SharedBlocks {
    unsigned blocks;
    BandLimits block;
    KernelSize owner;   ///< Of a block.
    KernelSize helper;  ///< Each thread has one, which is given no block.
};
/// Empty where sharing would not pay.
std::optional<SharedBlocks> plan_shared_blocks(const ListPlan& plan, const GraphShape& graph,
                                               const KernelType& kernel, const Needs& needs);

/// With this much, the whole graph is one chunk.
uint64_t bytes_for_one_chunk(const GraphShape& graph);

}  // namespace trilith
