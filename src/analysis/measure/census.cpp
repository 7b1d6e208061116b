#include "analysis/measure/census.h"

#include <algorithm>

namespace trilith {

void CensusSink::take(unsigned thread, const Fans& fans) {
    auto& counts = counts_[thread].by_arcs;
    const uint8_t* of_chunk = fans.chunk.cells.arcs;
    fans.for_each([&](const FanView fan) {
        const uint8_t* of_cone = fans.block.cells_of(fan.cone, 0).arcs;
        const uint32_t first = fan.cone.begin;
        const unsigned uv = of_cone[fan.uv - first];
        for (size_t i = 0; i < fan.size(); ++i)
            ++counts[i % 2][arcs_of_triangle(uv, of_chunk[fan.vw(i)], of_cone[fan.uw(i) - first])];
    });
}

std::array<uint64_t, 7> CensusSink::triads(Cluster& cluster) const {
    std::array<uint64_t, 7> triads{};
    for (const Counts& counts : counts_) {
        for (size_t arcs = 0; arcs < kTriads.size(); ++arcs)
            triads[kTriads[arcs].type] += counts.by_arcs[0][arcs] + counts.by_arcs[1][arcs];
    }
    cluster.add_up(triads);
    return triads;
}

uint64_t count_arcs(const Column<uint8_t>& ways, Threads threads) {
    constexpr size_t kAtOnce = 16 * kColumnBlock;
    std::atomic<uint64_t> arcs = ways.size();
    for_each_piece(threads, ways.size(), kAtOnce, [&](unsigned, uint64_t first, size_t count) {
        std::array<uint8_t, kAtOnce> room;
        const auto cells = std::span(room).first(count);
        ways.read(first, cells);
        arcs += narrow<uint64_t>(std::ranges::count(cells, kBothWays));
    });
    return arcs;
}

}  // namespace trilith
