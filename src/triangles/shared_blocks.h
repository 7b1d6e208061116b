// With many threads each block is small, and marking a hub is repaid less. To count the chunks of
// the hubs, up to six threads therefore pool their memory for one block. One of them groups it, and
// all then take its hubs as tasks while further blocks are grouped. On graphs with heavy hubs that
// saves half of the work of 16 threads, and more of 64.
#pragma once

#include "triangles/chunk_loop.h"

namespace trilith {

/// Returns how many chunks it has done, which is none unless sharing pays.
size_t count_in_shared_blocks(ChunkLoop& loop);

}  // namespace trilith
