#include "triangles/listing.h"

#include "triangles/costs.h"
#include "triangles/deal.h"
#include "triangles/scan.h"
#include "triangles/shards.h"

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

uint64_t Lister::run(const OrientedGraph& graph, const WorkPhase& phase, TriangleSink& sink,
                     Shard shard, uint64_t enough) {
    const RankRange pivots = pivots_of_shard(graph, shard);
    begin_listing(graph, pivots, sink.needs(), phase.monitor());
    return run(graph, phase, sink, Scope{pivots, 0, enough});
}

uint64_t Lister::run(const OrientedGraph& graph, const WorkPhase& phase, TriangleSink& sink,
                     const Scope& scope) {
    ChunkLoop loop(graph, scope, phase, kernel_, sink);
    // A choice needs the rank of each cone, and a dealt cone has room for one note.
    const bool can_deal = !graph.choice || loop.needs().note == Note::kRank;
    if (!can_deal && wanted_.choose == dealing)
        throw UsageError(
            "--strategy deal goes with --touching only while the ids fit the budget; give more "
            "--memory, or leave it out");
    const LoopRunner runner = can_deal ? wanted_.choose(loop) : scanning(loop);
    used_ = runner.name;
    if (loop.chunks().size() == 1) return 0;
    loop.shrink_chunks(runner.chunk_bytes);
    chunks_ += loop.chunks().size() - 1;
    runner.run(loop);
    loop.catch_up();
    return loop.triangles();
}

}  // namespace trilith
