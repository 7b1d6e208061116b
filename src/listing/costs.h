// Estimates which strategy is faster, from a sample of the graph and from measured rates.
#pragma once

#include "listing/chunk_loop.h"

namespace trilith {

bool deal_should_win(const ChunkLoop& loop);

/// Small chunks stay in the processor's cache, but a cone is dealt to more of them.
size_t best_dealt_chunk_bytes(const ChunkLoop& loop);

}  // namespace trilith
