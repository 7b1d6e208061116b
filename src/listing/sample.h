// A small, fixed sample of G*'s edges, from which work is estimated. It depends on the graph alone.
#pragma once

#include "graph/oriented_graph.h"
#include "listing/chunk_loop.h"

namespace trilith {

struct SampledEdge {
    Rank target;
    uint32_t before;  ///< The out-neighbours that come before it in its list.
};

/// Ascending by target.
std::vector<SampledEdge> sample_edges(const OrientedGraph& graph);

/// A shard's triangles are those whose pivot lies in this range. Scripts rerun failed shards, so
/// the ranges of a stored graph must never change.
RankRange pivots_of_shard(const OrientedGraph& graph, Shard shard);

}  // namespace trilith
