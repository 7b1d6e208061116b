#include "listing/sample.h"

#include "base/simd.h"

namespace trilith {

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

RankRange pivots_of_shard(const OrientedGraph& graph, Shard shard) {
    const Rank vertices = low_half(graph.vertices());
    if (shard.count == 1) return {0, vertices};

    // A visit costs its probes, and about this many more to set up.
    constexpr uint64_t kVisitCost = 40;
    const auto sample = sample_edges(graph);
    uint64_t total = 0;
    for (const SampledEdge& edge : sample) total += edge.before + kVisitCost;
    const auto start_of = [&](uint64_t index) -> Rank {
        if (index == 0) return 0;
        const auto due = static_cast<uint64_t>(uint128_t{total} * index / shard.count);
        uint64_t work = 0;
        for (const SampledEdge& edge : sample) {
            work += edge.before + kVisitCost;
            if (work > due) return edge.target;
        }
        return vertices;
    };
    return {start_of(shard.index), start_of(shard.index + 1)};
}

}  // namespace trilith
