// Finds the triangles of G* by the strategy that the settings name, or that should be fastest.
#pragma once

#include "storage/work_phase.h"
#include "triangles/chunk_loop.h"
#include "triangles/portion.h"
#include "triangles/triangle_sink.h"

namespace trilith {

/// A way to run the loop.
struct LoopRunner {
    std::string_view name;
    void (*run)(ChunkLoop& loop);
    /// Its chunks need be no larger than this.
    size_t chunk_bytes = SIZE_MAX;
};

struct Strategy {
    std::string_view name;
    LoopRunner (*choose)(const ChunkLoop& loop);
};

/// The one table of strategies. The first is the default.
std::span<const Strategy> strategies();

class SharedDeal;

class Lister {
public:
    /// Checks the names of the kernel and the strategy.
    explicit Lister(const Settings& settings);
    ~Lister();

    /// Of all runs so far.
    uint64_t chunks() const { return chunks_; }
    /// The one used last.
    std::string_view strategy() const { return used_; }

    /// All peers call it, for the runs that they will make together. Their cones carry no ids, and
    /// no more cells than `columns` has.
    Portion portion_among(Cluster& cluster, const OrientedGraph& graph, const EdgeColumns& columns,
                          const WorkPhase& phase) const;

    /// Returns the number of triangles, of all peers. It may stop early once it has found `enough`.
    uint64_t run(const OrientedGraph& graph, const WorkPhase& phase, TriangleSink& sink,
                 const Portion& portion = {}, uint64_t enough = UINT64_MAX);
    /// For one part of a listing that the caller has begun.
    uint64_t run(const OrientedGraph& graph, const WorkPhase& phase, TriangleSink& sink,
                 Scope scope);

    /// Some of the `count` shards of a graph, which peers will list one after another.
    struct ShardQueue {
        uint64_t count;
        /// Ascending. Each peer has an equal share of them.
        std::vector<uint64_t> indices;
    };
    /// All peers deal the cones for all those shards at once, unless that would not pay. Until
    /// `forget_dealt`, each may then run only its own shards of that graph, and in their order.
    void deal_ahead(const OrientedGraph& graph, const Needs& needs, const ShardQueue& shards,
                    Cluster& cluster, const WorkPhase& phase);
    bool has_dealt_ahead() const { return dealt_ != nullptr; }
    void forget_dealt();
    RankRange pivots_of(const OrientedGraph& graph, Shard shard) const;

private:
    bool deals_for(uint64_t readers) const;
    uint64_t run_among_peers(const OrientedGraph& graph, const WorkPhase& phase, TriangleSink& sink,
                             const Portion& portion, uint64_t enough);
    void choose_and_run(ChunkLoop& loop);

    const KernelType& kernel_;
    const Strategy& wanted_;
    std::string_view used_;
    uint64_t chunks_ = 0;
    std::unique_ptr<SharedDeal> dealt_;
    std::vector<Rank> dealt_shards_;  // Where each begins.
};

}  // namespace trilith
