// The Lister's runs in which peers, or the shards of one directory, share the reading of G*.
#include "triangles/dealt_cones.h"
#include "triangles/listing.h"
#include "triangles/shards.h"
#include "triangles/shared_deal.h"

namespace trilith {
namespace {

// The cones that other peers read, as a Scope skips them. The peers take stripes in rising and then
// in falling order, which evens out their work with no estimate of it.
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
        others.push_back(narrow(stripes[i].vertex));
        others.push_back(narrow(stripes[i + 1].vertex));
    }
    return others;
}

// Has the needs of the sinks that will later meet the dealt cones.
class PlannedSink final : public TriangleSink {
public:
    explicit PlannedSink(Needs needs) : needs_(std::move(needs)) {}
    Needs needs() const override { return needs_; }

private:
    Needs needs_;
};

}  // namespace

Portion Lister::portion_among(Cluster& cluster, const OrientedGraph& graph,
                              const EdgeColumns& columns, const WorkPhase& phase) const {
    if (cluster.is_alone()) return {};
    const size_t longest =
        longest_dealt_cone({.note = Note::kFirstEdge, .columns = columns}, graph.longest_list);
    return {cluster.own_shard(), &cluster,
            cluster.from_leader([&] { return cut_into_shares(graph, cluster.size()); }),
            deals_for(cluster.size()) && SharedDeal::is_possible(graph, longest, cluster, phase)};
}

uint64_t Lister::run_among_peers(const OrientedGraph& graph, const WorkPhase& phase,
                                 TriangleSink& sink, const Portion& portion, uint64_t enough) {
    Cluster& cluster = *portion.cluster;
    begin_listing(graph, graph.ranks(), sink.needs(), phase.monitor());
    if (!portion.is_dealt)
        return cluster.sum(run(graph, phase, sink,
                               Scope{graph.ranks(), 0, enough, stripes_of_others(graph, cluster)}));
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
    return cluster.sum(loop.triangles());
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
