// The `grid` strategy. A cell is the pivot edges from column i to column j. Only the pieces of
// out-lists in stripes i and j can close a triangle with it, so only those are scanned. With c
// columns there are c^2 / 2 cells of two stripes each, so I/O grows as E * c = E^1.5 / sqrt(M).
// A cell too large for memory is taken in several chunks.
#pragma once

#include "listing/chunk_loop.h"

namespace trilith {

/// The number of columns at which a typical cell makes one chunk.
size_t grid_columns(const GraphShape& graph, const ListPlan& plan);

/// Returns the counters of G*'s edges, if the sink asked for them.
Column<uint32_t> run_grid(ChunkLoop& loop, RankRange pivots);

}  // namespace trilith
