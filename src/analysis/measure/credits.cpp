#include "analysis/measure/credits.h"

#include "storage/sort/key_sorter.h"
#include "storage/sums.h"

namespace trilith {

Column<uint64_t> credit_vertices(uint64_t vertices, const WorkPhase& phase,
                                 const GiveCredits& give) {
    const size_t bytes = phase.bytes();
    Sums<uint64_t> sums(phase, vertices, bytes / 2, bytes / 4, bytes / 2);
    give([&](unsigned thread, std::array<Rank, 3> ranks, uint64_t triangles) {
        for (const Rank rank : ranks) sums.adder(thread).add(rank, triangles);
    });
    return sums.finish();
}

// A key is an edge above its credit. A cache for each thread merges most before they are sorted.
Column<uint64_t> credit_edges(const OrientedGraph& graph, const WorkPhase& phase,
                              const GiveCredits& give) {
    const size_t cached = std::bit_floor(
        std::clamp<size_t>(phase.bytes() / 8 / phase.threads() / sizeof(uint128_t), 1, 256 * kKiB));
    const auto caches = one_per_thread<Buffer<uint128_t>>(phase.threads(), phase.budget(), cached);
    KeySorter<uint128_t> sorter(phase, phase.bytes() / 4, UINT64_MAX, EqualKeys::kKeep);
    give([&](unsigned thread, std::array<Rank, 3> ranks, uint64_t triangles) {
        for (size_t i = 0; i < ranks.size(); ++i) {
            const auto [target, cone] = std::minmax(ranks[i], ranks[(i + 1) % ranks.size()]);
            const uint64_t edge = join(cone, target);
            uint128_t& key = caches[thread][scramble(edge) & (cached - 1)];
            if (key >> 64 != edge && key != 0) sorter.writer(thread).add(std::exchange(key, 0));
            key = (key | uint128_t{edge} << 64) + triangles;
        }
    });
    for (unsigned thread = 0; thread < caches.size(); ++thread) {
        for (const uint128_t key : caches[thread]) {
            if (key != 0) sorter.writer(thread).add(key);
        }
    }
    ColumnWriter<uint64_t> sums(phase.pages());
    ColumnReader<uint64_t> offsets(graph.offsets);
    ColumnReader<Rank> targets(graph.targets);
    uint64_t open = 0;
    sorter.drain({nullptr, [&](unsigned /*thread*/, std::span<const uint128_t> keys) {
                      for (const uint128_t key : keys) {
                          const auto edge = static_cast<uint64_t>(key >> 64);
                          const uint64_t first = offsets[high_half(edge)];
                          while (sums.size() < first || targets[sums.size()] < low_half(edge))
                              sums.push(std::exchange(open, 0));
                          open += static_cast<uint64_t>(key);
                      }
                  }});
    while (sums.size() < graph.edges()) sums.push(std::exchange(open, 0));
    return sums.finish();
}

}  // namespace trilith
