// The `scan` strategy, which is MGT's: a chunk is the next run of G*'s edges that fits, and meets
// every cone ranked after its first pivot.
#pragma once

#include "listing/chunk_loop.h"

namespace trilith {

/// The lists [from.vertex, to.vertex), cut to the edges [from.edge, to.edge).
struct ChunkBounds {
    Position from;
    Position to;
};

/// The chunks that the pivots make. One may end in the middle of an out-list.
std::vector<ChunkBounds> cut_into_chunks(const OrientedGraph& graph, const ListPlan& plan,
                                         RankRange pivots);

/// Returns the counters of G*'s edges, if the sink asked for them.
Column<uint32_t> run_scan(ChunkLoop& loop, RankRange pivots);

}  // namespace trilith
