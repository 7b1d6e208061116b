#include "measure/census.h"

#include <algorithm>

namespace trilith {

void CensusSink::take(unsigned thread, const Chunk& chunk, const NotedBlock& block,
                      const Matches& matches) {
    auto& counts = counts_[thread].by_arcs;
    const uint32_t* in_block = matches.in_block().data();
    const uint32_t* in_chunk = matches.in_chunk().data();
    const uint8_t* of_chunk = chunk.cells.arcs;
    uint32_t next = 0;
    for (const Fan fan : matches.fans()) {
        const Cone cone = block.cones[fan.cone];
        const uint8_t* of_cone = block.cells_of(cone, 0).arcs;
        const unsigned uv = of_cone[fan.pivot_at - cone.begin];
        for (; next < fan.end; ++next)
            ++counts[next % 2][arcs_of_triangle(uv, of_chunk[in_chunk[next]],
                                                of_cone[in_block[next] - cone.begin])];
    }
}

std::array<uint64_t, 7> CensusSink::triads() const {
    std::array<uint64_t, 7> triads{};
    for (const Counts& counts : counts_) {
        for (size_t arcs = 0; arcs < kTriads.size(); ++arcs)
            triads[kTriads[arcs].type] += counts.by_arcs[0][arcs] + counts.by_arcs[1][arcs];
    }
    return triads;
}

uint64_t CensusSink::count_of(TriadSet types) const {
    const auto all = triads();
    uint64_t count = 0;
    for (size_t type = 0; type < all.size(); ++type) count += (types >> type & 1) * all[type];
    return count;
}

Census complete_census(const std::array<uint64_t, 7>& triads, const EdgeColumns& columns,
                       Threads threads) {
    constexpr size_t kAtOnce = 16 * kColumnBlock;
    std::atomic<uint64_t> arcs = columns.arcs.size();
    for_each_piece(threads, columns.arcs.size(), kAtOnce,
                   [&](unsigned, uint64_t first, size_t count) {
                       std::array<uint8_t, kAtOnce> room;
                       const auto cells = std::span(room).first(count);
                       columns.arcs.read(first, cells);
                       arcs += narrow<uint64_t>(std::ranges::count(cells, kBothWays));
                   });
    return {arcs, triads, cycles_among(triads)};
}

}  // namespace trilith
