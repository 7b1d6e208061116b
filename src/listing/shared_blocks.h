// With many threads each block is small, and marking a hub is repaid less. To count the chunks of
// the hubs, they therefore pool their memory into fewer blocks.
#pragma once

#include "listing/chunk_loop.h"

namespace trilith {

/// Returns how many chunks it has done, which is none unless sharing pays.
size_t count_in_shared_blocks(ChunkLoop& loop);

}  // namespace trilith
