#include "triangles/shards.h"

#include <algorithm>

#include "runtime/simd.h"

namespace trilith {
namespace {

struct SampledEdge {
    Rank target;
    uint32_t before;  // The out-neighbours that come before it in its list.
};

// A small sample that depends on the graph alone, ascending by target.
std::vector<SampledEdge> sample_edges(const OrientedGraph& graph) {
    constexpr uint64_t kMostBlocks = 512;
    constexpr uint64_t kMostEdges = 32 * kKiB;
    const uint64_t blocks = divide_up(graph.edges(), kColumnBlock);
    const uint64_t sampled = std::min(blocks, kMostBlocks);
    // An odd stride does not fall into step with lists of one even length.
    const uint64_t stride = (sampled * kColumnBlock / kMostEdges) | 1;
    ColumnReader<Rank> targets(graph.targets);
    std::vector<uint64_t> keys;
    for (uint64_t i = 0; i < sampled; ++i) {
        const auto block = targets.from((2 * i + 1) * blocks / (2 * sampled) * kColumnBlock);
        uint32_t before = 0;
        for (size_t at = 0, next = i % stride; at < block.size(); ++at) {
            // A list is taken to begin wherever the targets fall, which saves reading the offsets.
            before = at > 0 && block[at] > block[at - 1] ? before + 1 : 0;
            if (at != next) continue;
            if (block[at] >= graph.vertices()) fail_damaged(graph.source, "a rank is too large");
            keys.push_back(join(block[at], before));
            next += stride;
        }
    }
    sort_keys(keys);
    std::vector<SampledEdge> sample;
    sample.reserve(keys.size());
    for (const uint64_t key : keys) sample.push_back({high_half(key), low_half(key)});
    return sample;
}

uint64_t probes_of_list(SampledEdge edge) { return edge.before; }

// Visits to the first hubs are cheap, since they compare rows of bits. Those to later pivots cost
// more, since a long cone is dealt there for only a few visits.
uint64_t probes_of_dealt_cone(SampledEdge edge) {
    constexpr uint64_t kRanksPerProbe = 64;
    return std::min<uint64_t>(2 * uint64_t{edge.before},
                              edge.before / 4 + edge.target / kRanksPerProbe);
}

// Where the shards [first, last] of `count` begin.
std::vector<Rank> starts_of_shards(const OrientedGraph& graph, uint64_t count, uint64_t first,
                                   uint64_t last,
                                   uint64_t (*probes_of)(SampledEdge) = probes_of_list) {
    if (graph.choice) return starts_of_shards(graph.choice->whole, count, first, last, probes_of);
    const Rank vertices = narrow(graph.vertices());
    if (count == 1) return {0, vertices};

    // Work is counted in probes. A visit takes some more to set up, the more so the further its
    // pivot is from the hubs, whose lists are in cache. A pivot's own edges have to be loaded.
    constexpr uint64_t kVisitCost = 40;
    constexpr uint64_t kLoadCost = 20;
    constexpr unsigned kHubBits = 16;
    constexpr uint64_t kCostPerBit = 20;
    const auto sample = sample_edges(graph);
    std::vector<uint64_t> sampled_work = {0};
    for (const SampledEdge& edge : sample) {
        sampled_work.push_back(sampled_work.back() + probes_of(edge) + kVisitCost +
                               kCostPerBit * std::bit_width(edge.target >> kHubBits));
    }
    ColumnReader<uint64_t> offsets(graph.offsets);
    const auto work_below = [&](uint64_t rank) {
        const auto visits =
            std::ranges::lower_bound(sample, rank, {}, &SampledEdge::target) - sample.begin();
        return uint128_t{sampled_work[static_cast<size_t>(visits)]} * graph.edges() /
                   std::max<size_t>(sample.size(), 1) +
               uint128_t{kLoadCost} * (offsets[rank] + rank);
    };
    const uint128_t total = work_below(vertices);
    std::vector<Rank> starts;
    for (uint64_t index = first, start = 0; starts.size() <= last - first; ++index) {
        const uint128_t due = total / count * index + total % count * index / count;
        start =
            first_failing(start, vertices, [&](uint64_t rank) { return work_below(rank) < due; });
        starts.push_back(narrow(start));
    }
    return starts;
}

}  // namespace

RankRange pivots_of_shard(const OrientedGraph& graph, Shard shard) {
    const std::vector<Rank> starts =
        starts_of_shards(graph, shard.count, shard.index, shard.index + 1);
    return {starts[0], starts[1]};
}

std::vector<Rank> cut_into_shards(const OrientedGraph& graph, uint64_t count) {
    return starts_of_shards(graph, count, 0, count);
}

std::vector<Rank> cut_for_peers(const OrientedGraph& graph, unsigned peers) {
    return starts_of_shards(graph, peers, 0, peers, probes_of_dealt_cone);
}

}  // namespace trilith
