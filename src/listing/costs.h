// Estimates which strategy is faster, from a sample of the graph and from measured rates.
#pragma once

#include "listing/chunk_loop.h"

namespace trilith {

bool deal_should_win(const ChunkLoop& loop);

}  // namespace trilith
