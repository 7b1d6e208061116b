// The `deal` strategy among peers. Each has a range of the pivots and reads a share of the cones. A
// segment that fills for another peer's bucket is sent there, and is not stored.
//
// The buckets outlast the loop that fills them. So one process, too, can deal once for many shards.
#pragma once

#include "cluster/cluster.h"
#include "triangles/chunk_loop.h"
#include "triangles/deal_plan.h"

namespace trilith {

class Buckets;

class SharedDeal {
public:
    /// Whether all peers have the same lists, and the memory and the scratch space to deal them
    /// in records of up to that size.
    static bool is_possible(const OrientedGraph& graph, size_t longest_record, Cluster& cluster,
                            const WorkPhase& phase);

    /// All peers make one. The pivots of their loops follow on one another, as their `shares` of
    /// the cones do.
    SharedDeal(const ChunkLoop& loop, Cluster& cluster, Bands shares);
    ~SharedDeal();

    /// All peers deal, until all cones are dealt or one peer's scratch space is full.
    void deal(ChunkLoop& loop);
    bool has_dealt_all() const { return std::ranges::equal(next_, std::span(shares_).subspan(1)); }
    /// The cones that have been dealt, in the form of Scope::skipped_cones.
    std::vector<Rank> dealt_cones() const;

    /// Where the buckets' pivots begin, and where the last one's end.
    std::span<const Rank> cuts() const { return cuts_; }
    /// Whether the cones are dealt as such a loop reads them.
    bool suits(const Needs& needs) const;
    /// The loop has some of this peer's pivots, and a chunk begins at each of the `cuts`. A bucket
    /// is freed with its last pivot.
    void meet(ChunkLoop& loop);

private:
    void agree_on_buckets(const ChunkLoop& loop);

    Cluster& cluster_;
    Bands shares_;
    Bands next_;  // The first cone that each peer has not dealt.
    Needs needs_;
    DealPlan plan_;
    std::vector<Rank> cuts_;
    std::vector<unsigned> owners_;  // By bucket.
    std::unique_ptr<Buckets> buckets_;
};

}  // namespace trilith
