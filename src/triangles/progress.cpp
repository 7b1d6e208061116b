#include "triangles/progress.h"

namespace trilith {
namespace {

uint64_t sample_work(const OrientedGraph& graph, RankRange pivots, const WorkRates& rates) {
    // A small graph is done before its estimate matters.
    const uint64_t samples = std::min<uint64_t>(graph.edges() / kKiB + 1, kKiB);
    const uint64_t step = graph.edges() / samples;
    ColumnReader<Rank> of_cones(graph.targets);
    ColumnReader<Rank> of_pivots(graph.targets);
    ColumnReader<uint64_t> offsets(graph.offsets);
    ColumnReader<uint64_t> cone_offsets(graph.offsets);
    uint64_t cone = 0;
    uint64_t work = 0;
    for (uint64_t i = 0; i < samples && step > 0; ++i) {
        uint64_t uw = i * step + scramble(i) % step;
        const Rank pivot = of_cones[uw];
        if (pivot < pivots.first || pivot >= pivots.end) continue;
        uint64_t stride = kColumnBlock;
        const auto has_begun = [&](uint64_t list) {
            return list <= graph.vertices() && cone_offsets[list] <= uw;
        };
        for (; has_begun(cone + stride); stride *= 2) cone += stride;
        cone = first_failing(cone + 1, cone + stride, has_begun) - 1;
        const uint64_t first = offsets[pivot];
        uint64_t vw = offsets[pivot + uint64_t{1}];
        uint64_t probes = 0;
        work += WorkRates::kVisit;
        for (const uint64_t begin = cone_offsets[cone]; uw > begin; ++probes) {
            const Rank closer = of_cones[--uw];
            while (vw > first && of_pivots[vw - 1] > closer) --vw;
            if (vw > first && of_pivots[vw - 1] == closer) work += rates.triangle;
        }
        work += probes / rates.probes_per_unit;
    }
    return work * step;
}

}  // namespace

WorkRates::WorkRates(const Needs& needs)
    : probes_per_unit(needs.detail == Detail::kCount || needs.summed == Summed::kByVertex ? 8 : 2),
      triangle(needs.detail == Detail::kCount || needs.summed != Summed::kNot ? 0 : 8) {}

uint64_t WorkRates::of_block(const Block& block) const {
    uint64_t visits = 0;
    uint64_t probes = 0;
    for (const Cone& cone : block.cones) {
        const uint64_t count = cone.end - cone.pivots_begin;
        visits += count;
        probes += count * (cone.pivots_begin - cone.begin) + count * (count - 1) / 2;
    }
    return visits * kVisit + probes / probes_per_unit;
}

void begin_listing(const OrientedGraph& graph, RankRange pivots, const Needs& needs,
                   Monitor& monitor) {
    monitor.begin("list", graph.edges());
    if (monitor.wants_progress()) monitor.expect_work(sample_work(graph, pivots, WorkRates(needs)));
}

}  // namespace trilith
