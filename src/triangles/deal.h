// The `deal` strategy. One scan deals each cone to the chunks that it reaches, and each chunk then
// meets only its own bucket. A cone goes to no more chunks than it has edges, so the bytes moved
// for each edge stop growing with the graph.
//
// The work goes in rounds, each of as many cones as its scratch space holds. If there are more
// chunks than buffers, each group of chunks has rounds of its own.
#pragma once

#include "triangles/chunk_loop.h"
#include "triangles/deal_plan.h"

namespace trilith {

DealPlan plan_dealing(const ChunkLoop& loop, size_t chunks);

/// The scratch space that the next round may fill. It is 0 if there is too little to be of use.
uint64_t round_bytes(const ChunkLoop& loop, const DealPlan& plan);

/// Cones for which there is no scratch space are scanned instead.
void run_deal(ChunkLoop& loop);

}  // namespace trilith
