// Filling a large budget takes seconds, and a reader may want only a few rows. So the triangles
// among the first ranks, which need little memory, are listed before the others.
#pragma once

#include <functional>

#include "listing/chunk_loop.h"

namespace trilith {

/// Calls `list` once or twice, for parts of the graph that together have the shard's triangles.
using ListPart =
    std::function<void(const OrientedGraph& lists, const Ids& ids, const Scope& scope)>;
void list_with_opening(const OrientedGraph& lists, const Ids& ids, Shard shard,
                       const Tuning& tuning, size_t bytes, const ListPart& list);

}  // namespace trilith
