#include "listing/listing.h"

#include "listing/costs.h"
#include "listing/deal.h"
#include "listing/scan.h"
#include "listing/shards.h"

namespace trilith {
namespace {

const Strategy& strategy_named(std::string_view name) {
    return find_named(strategies(), name, "strategy");
}

}  // namespace

std::span<const Strategy> strategies() {
    static constexpr auto kStrategies = std::to_array<Strategy>({
        {"auto",
         [](const ChunkLoop& loop) -> const Strategy& {
             return strategy_named(deal_should_win(loop) ? "deal" : "scan");
         },
         nullptr},
        {"scan", nullptr, run_scan},
        {"deal", nullptr, run_deal, best_dealt_chunk_bytes},
        {"grid",
         [](const ChunkLoop& /*loop*/) -> const Strategy& { return strategy_named("deal"); },
         nullptr},
    });
    return kStrategies;
}

Lister::Lister(Workspace& workspace, const Settings& settings)
    : workspace_(workspace),
      kernel_(find_named(kernel_types(), settings.kernel, "kernel")),
      wanted_(strategy_named(settings.strategy)) {}

uint64_t Lister::run(const OrientedGraph& graph, size_t bytes, TriangleSink& sink, Shard shard,
                     uint64_t enough) {
    workspace_.monitor().begin("list");
    ChunkLoop loop(graph, pivots_of_shard(graph, shard), workspace_, bytes, kernel_, sink, enough);
    const Strategy& strategy = wanted_.choose != nullptr ? wanted_.choose(loop) : wanted_;
    used_ = strategy.name;
    if (loop.chunks().size() == 1) return 0;
    if (strategy.chunk_bytes != nullptr) loop.shrink_chunks(strategy.chunk_bytes(loop));
    chunks_ += loop.chunks().size() - 1;
    strategy.run(loop);
    loop.catch_up();
    return loop.triangles();
}

}  // namespace trilith
