// The `scan` strategy, which is MGT's: each chunk meets every cone ranked after its first pivot.
#pragma once

#include "triangles/chunk_loop.h"

namespace trilith {

void run_scan(ChunkLoop& loop);

/// Meets the chunks [first_chunk, end_chunk) with the cones from `first_cone` on.
void scan_chunks(ChunkLoop& loop, size_t first_chunk, size_t end_chunk, Rank first_cone);

}  // namespace trilith
