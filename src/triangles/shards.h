// Cuts a graph's triangles into shards of equal work.
#pragma once

#include "graph/oriented_graph.h"

namespace trilith {

/// A shard's triangles are those whose pivot lies in this range. Scripts rerun failed shards, so
/// the ranges of a stored graph must never change.
RankRange pivots_of_shard(const OrientedGraph& graph, Shard shard);

}  // namespace trilith
