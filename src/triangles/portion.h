// The triangles that one process is to find: a shard, or its part of what all peers find together.
#pragma once

#include "cluster/cluster.h"
#include "graph/lists.h"

namespace trilith {

struct Portion {
    Shard shard = {};
    Cluster* cluster = &Cluster::alone();
    /// Among peers: the share of G* that each one reads.
    Bands shares = {};
    /// Whether a peer reads no other cones than those. Otherwise it reads all pivots, and stripes
    /// of the cones.
    bool is_dealt = false;

    /// Where this peer's share begins and ends.
    std::array<Position, 2> own_share(const OrientedGraph& graph) const {
        if (shares.empty()) return {Position(), {graph.vertices(), graph.edges()}};
        return {shares[cluster->self()], shares[cluster->self() + 1]};
    }
    RankRange own_cones(const OrientedGraph& graph) const {
        const auto [from, to] = own_share(graph);
        return {narrow(from.vertex), narrow(to.vertex)};
    }
    /// Where each peer's edges begin, and where the last one's end.
    std::vector<uint64_t> edge_bounds() const {
        std::vector<uint64_t> bounds(shares.size());
        std::ranges::transform(shares, bounds.begin(), &Position::edge);
        return bounds;
    }
    /// The part of a column beside G* that goes with this peer's share.
    template <class T>
    Column<T> own_cells(const OrientedGraph& graph, const Column<T>& column) const {
        const auto [from, to] = own_share(graph);
        return part_of(column, from.edge, to.edge);
    }
};

}  // namespace trilith
