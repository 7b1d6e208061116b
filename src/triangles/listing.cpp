#include "triangles/listing.h"

#include "triangles/costs.h"
#include "triangles/deal.h"
#include "triangles/scan.h"
#include "triangles/shards.h"
#include "triangles/shared_deal.h"

namespace trilith {
namespace {

LoopRunner scanning(const ChunkLoop& /*loop*/) { return {"scan", run_scan}; }
LoopRunner dealing_as(const Forecast& best) { return {"deal", run_deal, best.dealt_chunk_bytes}; }
LoopRunner dealing(const ChunkLoop& loop) { return dealing_as(forecast(loop)); }

LoopRunner fastest(const ChunkLoop& loop) {
    // A graph that fits needs no scratch space.
    if (loop.chunks().size() <= 2) return scanning(loop);
    const Forecast best = forecast(loop);
    return best.deal_wins ? dealing_as(best) : scanning(loop);
}

}  // namespace

std::span<const Strategy> strategies() {
    static constexpr auto kStrategies =
        std::to_array<Strategy>({{"auto", fastest}, {"scan", scanning}, {"deal", dealing}});
    return kStrategies;
}

Lister::Lister(const Settings& settings)
    : kernel_(find_named(kernel_types(), settings.kernel, "kernel")),
      wanted_(find_named(strategies(), settings.strategy, "strategy")) {}

Lister::~Lister() = default;

// For fewer readers of G*, dealing costs more than their reading does.
bool Lister::deals_for(uint64_t readers) const {
    constexpr uint64_t kLeastReaders = 4;
    return wanted_.choose != scanning && readers >= (wanted_.choose == dealing ? 2 : kLeastReaders);
}

RankRange Lister::pivots_of(const OrientedGraph& graph, Shard shard) const {
    if (!dealt_) return pivots_of_shard(graph, shard);
    return {dealt_shards_[shard.index], dealt_shards_[shard.index + 1]};
}

uint64_t Lister::run(const OrientedGraph& graph, const WorkPhase& phase, TriangleSink& sink,
                     const Portion& portion, uint64_t enough) {
    if (!portion.cluster->is_alone()) return run_among_peers(graph, phase, sink, portion, enough);
    const Scope scope{pivots_of(graph, portion.shard), 0, enough};
    begin_listing(graph, scope.pivots, sink.needs(), phase.monitor());
    return run(graph, phase, sink, scope);
}

uint64_t Lister::run(const OrientedGraph& graph, const WorkPhase& phase, TriangleSink& sink,
                     Scope scope) {
    const bool is_dealt = dealt_ && dealt_->suits(sink.needs());
    const bool has_cones_left = !is_dealt || !dealt_->has_dealt_all();
    if (is_dealt) {
        scope.chunk_cuts = dealt_->cuts();
        scope.skipped_cones = dealt_->dealt_cones();
    }
    ChunkLoop loop(graph, scope, phase, kernel_, sink);
    if (is_dealt) dealt_->meet(loop);
    if (has_cones_left) {
        loop.drop_chunk();
        choose_and_run(loop);
    }
    chunks_ += loop.chunks().size() - 1;
    if (loop.chunks().size() > 1) loop.catch_up();
    return loop.triangles();
}

void Lister::choose_and_run(ChunkLoop& loop) {
    // A choice needs the rank of each cone, and a dealt cone has room for one note.
    const bool can_deal = !loop.graph().choice || loop.needs().note == Note::kRank;
    if (!can_deal && wanted_.choose == dealing)
        throw UsageError(fmt::format(
            "{} goes with {} only while the ids fit the budget; give more {}, or leave it out",
            option("strategy", "deal"), option("touching"), option("memory")));
    const LoopRunner runner = can_deal ? wanted_.choose(loop) : scanning(loop);
    used_ = runner.name;
    if (loop.chunks().size() == 1) return;
    loop.shrink_chunks(runner.chunk_bytes);
    runner.run(loop);
}

}  // namespace trilith
