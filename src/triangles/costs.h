// Estimates which strategy is faster, from a sample of the graph and from measured rates.
#pragma once

#include "triangles/chunk_loop.h"

namespace trilith {

struct Forecast {
    bool deal_wins = false;
    /// Small chunks stay in the processor's cache and are met about twice as fast, but a cone is
    /// dealt to more of them.
    size_t dealt_chunk_bytes = SIZE_MAX;
};
Forecast forecast(const ChunkLoop& loop);

}  // namespace trilith
