#include "triangles/listing.h"

#include "triangles/costs.h"
#include "triangles/deal.h"
#include "triangles/dealt_cones.h"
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

// The cones that other peers read. The peers take stripes in turn, forth and back, which evens out
// their work with no estimate of it.
std::vector<Rank> stripes_of_others(const OrientedGraph& graph, Cluster& cluster) {
    constexpr uint64_t kLeastStripeEdges = 2 * kMiB;
    constexpr uint64_t kMostTurns = 16;
    const size_t period = 2 * size_t{cluster.size()};
    const Bands stripes = cluster.from_leader([&] {
        return cut_into_shares(
            graph, period * std::clamp<uint64_t>(graph.edges() / kLeastStripeEdges / period, 1,
                                                 kMostTurns));
    });
    std::vector<Rank> others = {0};
    for (size_t i = 0; i + 1 < stripes.size(); ++i) {
        if (std::min(i % period, period - 1 - i % period) != cluster.self()) continue;
        if (others.back() == stripes[i].vertex && others.size() > 1) {
            others.pop_back();
        } else {
            others.push_back(narrow(stripes[i].vertex));
        }
        others.push_back(narrow(stripes[i + 1].vertex));
    }
    return others;
}

// Stands for the sinks that will come.
class PlannedSink final : public TriangleSink {
public:
    explicit PlannedSink(Needs needs) : needs_(std::move(needs)) {}
    Needs needs() const override { return needs_; }

private:
    Needs needs_;
};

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

Portion Lister::portion_among(Cluster& cluster, const OrientedGraph& graph,
                              const EdgeColumns& columns, const WorkPhase& phase) const {
    if (cluster.is_alone()) return {};
    const size_t longest =
        longest_dealt_cone({.note = Note::kFirstEdge, .columns = columns}, graph.longest_list);
    return {cluster.own_shard(), &cluster,
            cluster.from_leader([&] { return cut_into_shares(graph, cluster.size()); }),
            deals_for(cluster.size()) && SharedDeal::is_possible(graph, longest, cluster, phase)};
}

RankRange Lister::pivots_of(const OrientedGraph& graph, Shard shard) const {
    if (!dealt_) return pivots_of_shard(graph, shard);
    return {dealt_shards_[shard.index], dealt_shards_[shard.index + 1]};
}

uint64_t Lister::run(const OrientedGraph& graph, const WorkPhase& phase, TriangleSink& sink,
                     const Portion& portion, uint64_t enough) {
    Cluster& cluster = *portion.cluster;
    Scope scope{cluster.is_alone() ? pivots_of(graph, portion.shard) : graph.ranks(), 0, enough};
    begin_listing(graph, scope.pivots, sink.needs(), phase.monitor());
    if (portion.is_dealt) return cluster.sum(run_dealt(graph, phase, sink, portion));
    if (!cluster.is_alone()) scope.skipped_cones = stripes_of_others(graph, cluster);
    return cluster.sum(run(graph, phase, sink, scope));
}

uint64_t Lister::run_dealt(const OrientedGraph& graph, const WorkPhase& phase, TriangleSink& sink,
                           const Portion& portion) {
    Cluster& cluster = *portion.cluster;
    const std::vector<Rank> starts =
        cluster.from_leader([&] { return cut_for_peers(graph, cluster.size()); });
    ChunkLoop loop(graph, {{starts[cluster.self()], starts[cluster.self() + 1]}}, phase, kernel_,
                   sink);
    used_ = "deal";
    chunks_ += loop.chunks().size() - 1;
    SharedDeal deal(loop, cluster, portion.shares);
    do {
        deal.deal(loop);
        deal.meet(loop);
    } while (!deal.has_dealt_all());
    loop.catch_up();
    return loop.triangles();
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

void Lister::deal_ahead(const OrientedGraph& graph, const Needs& needs, const ShardQueue& shards,
                        Cluster& cluster, const WorkPhase& phase) {
    const std::vector<uint64_t>& indices = shards.indices;
    if (!deals_for(indices.size()) ||
        !SharedDeal::is_possible(graph, longest_dealt_cone(needs, graph.longest_list), cluster,
                                 phase))
        return;
    phase.monitor().begin("list");
    dealt_shards_ = cluster.from_leader([&] { return cut_into_shards(graph, shards.count); });
    const auto start_of = [&](unsigned peer) {
        const uint64_t place = cluster.share_start(indices.size(), peer);
        return dealt_shards_[place < indices.size() ? indices[place] : indices.back() + 1];
    };
    PlannedSink sink(needs);
    // The sinks will have some of the memory.
    ChunkLoop loop(graph,
                   {.pivots = {start_of(cluster.self()), start_of(cluster.self() + 1)},
                    .chunk_cuts = dealt_shards_},
                   phase.part(phase.bytes() / 3 * 2), kernel_, sink);
    auto deal = std::make_unique<SharedDeal>(
        loop, cluster, cluster.from_leader([&] { return cut_into_shares(graph, cluster.size()); }));
    deal->deal(loop);
    dealt_ = std::move(deal);
    used_ = "deal";
}

void Lister::forget_dealt() {
    dealt_.reset();
    dealt_shards_ = {};
}

}  // namespace trilith
