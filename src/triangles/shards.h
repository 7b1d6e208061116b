// Cuts a graph's triangles into shards of equal work.
#pragma once

#include "graph/oriented_graph.h"

namespace trilith {

/// A shard's triangles are those whose pivot lies in this range. Scripts rerun failed shards, so
/// the ranges of a stored graph must never change.
RankRange pivots_of_shard(const OrientedGraph& graph, Shard shard);
/// Where the pivots of each of that many shards begin, and where the last one's end.
std::vector<Rank> cut_into_shards(const OrientedGraph& graph, uint64_t count);
/// The same for peers that deal their cones to one another. Nothing stored depends on these cuts.
std::vector<Rank> cut_for_peers(const OrientedGraph& graph, unsigned peers);

}  // namespace trilith
