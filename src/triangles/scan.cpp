#include "triangles/scan.h"

#include "triangles/scanner.h"
#include "triangles/shared_blocks.h"

namespace trilith {
namespace {

// A visit probes about half a list, and costs as much as a few dozen probes to begin.
double estimated_work(uint64_t lists, uint64_t edges) {
    constexpr double kProbesPerVisit = 40;
    const auto visits = static_cast<double>(edges);
    return visits * (kProbesPerVisit + visits / static_cast<double>(lists) / 2);
}

// Bands are as large as a block can be, but none may be so much work that threads wait for it.
Bands cut_into_blocks(const OrientedGraph& graph, RankRange cones, const ListPlan& plan) {
    constexpr double kBlocksPerThread = 3;
    constexpr uint64_t kLeastEdges = 16 * kKiB;
    Bands bands = cut_into_bands(graph, cones, plan.block);
    double total = 0;
    double heaviest = 0;
    for (size_t i = 0; i + 1 < bands.size(); ++i) {
        const double work = estimated_work(bands[i + 1].vertex - bands[i].vertex,
                                           bands[i + 1].edge - bands[i].edge);
        total += work;
        heaviest = std::max(heaviest, work);
    }
    const double fair = total / kBlocksPerThread / plan.threads;
    if (plan.threads == 1 || heaviest <= fair) return bands;
    BandLimits limits = plan.block;
    limits.allows = [fair](uint64_t lists, uint64_t edges) {
        return edges <= kLeastEdges || estimated_work(lists, edges) <= fair;
    };
    bands = {};
    return cut_into_bands(graph, cones, limits);
}

}  // namespace

void run_scan(ChunkLoop& loop) {
    for (const Position from : std::span(loop.chunks()).first(loop.chunks().size() - 1))
        loop.phase().monitor().expect_work(loop.graph().edges() - from.edge);
    scan_chunks(loop, count_in_shared_blocks(loop), loop.chunks().size() - 1, loop.first_cone());
}

void scan_chunks(ChunkLoop& loop, size_t first_chunk, size_t end_chunk, Rank first_cone) {
    if (first_chunk == end_chunk) return;
    const OrientedGraph& graph = loop.graph();
    const Threads threads = loop.plan().threads;
    const Bands& chunks = loop.chunks();
    const Needs& needs = loop.needs();

    first_cone = std::max(first_cone, narrow(chunks[first_chunk].vertex));
    const Bands bands = cut_into_blocks(graph, {first_cone, graph.ranks().end}, loop.plan());
    const auto first_band_of = [&](size_t chunk) {
        return band_of(bands, std::max<uint64_t>(chunks[chunk].vertex, first_cone));
    };

    auto scanners = one_per_thread<Scanner>(threads, loop.phase().budget(), loop.plan().block,
                                            needs.columns.cell_bytes());
    // The disk is asked for this many bands at a time, well before their turn.
    constexpr size_t kReadAheadBytes = 8 * kMiB;
    const size_t step = divide_up(kReadAheadBytes, loop.plan().block.edges * sizeof(Rank));
    // Later scans read only what the first has checked.
    auto checked = ChunkLoop::Checked::kNotYet;
    for (size_t chunk = first_chunk; chunk < end_chunk; ++chunk) {
        const Position from = chunks[chunk];
        const Position to = chunks[chunk + 1];
        if (from.edge == to.edge) continue;
        const auto scan_band = [&](unsigned thread, uint64_t band) {
            if (loop.skips(bands[band].vertex)) return;
            if (band % step == 0 && band + 3 * step < bands.size())
                loop.read_ahead(bands[band + 2 * step], bands[band + 3 * step]);
            Scanner& scanner = scanners[thread];
            const Block block = scanner.load(loop, bands[band], bands[band + 1], checked);
            loop.process(thread, {block, {}, &scanner.lists, &scanner.ids, &scanner.cells},
                         [&] { scanner.load_notes(loop); });
        };
        uint64_t next = first_band_of(chunk);
        const uint64_t end = bands.size() - 1;
        loop.run_chunk(from, to, from.vertex >= first_cone ? checked : ChunkLoop::Checked::kNotYet,
                       [&] {
                           next = for_each_task_until(
                               threads, next, end, [&] { return loop.pauses(); }, scan_band);
                           return next == end;
                       });
        checked = ChunkLoop::Checked::kAlready;
    }
}

}  // namespace trilith
