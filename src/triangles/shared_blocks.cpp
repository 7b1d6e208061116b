#include "triangles/shared_blocks.h"

#include "triangles/scanner.h"

namespace trilith {

size_t count_in_shared_blocks(ChunkLoop& loop) {
    const OrientedGraph& graph = loop.graph();
    const std::optional<SharedBlocks> plan =
        plan_shared_blocks(loop.plan(), graph.shape(), loop.kernel_type(), loop.needs());
    const Bands& chunks = loop.chunks();
    if (!plan || loop.first_cone() > 0 || chunks[0].vertex >= plan->owner.hubs) return 0;
    const size_t end_chunk = std::min(band_of(chunks, plan->owner.hubs - 1) + 1, chunks.size() - 1);
    const Threads threads = loop.plan().threads;
    const Bands bands =
        cut_into_bands(graph, {narrow(chunks[0].vertex), graph.ranks().end}, plan->block);

    const Budget& budget = loop.phase().budget();
    auto scanners = one_per_thread<Scanner>(plan->blocks, budget, plan->block);
    std::vector<std::unique_ptr<Kernel>> owners(plan->blocks);
    std::vector<std::unique_ptr<Kernel>> helpers(threads);
    for (auto& owner : owners) owner = loop.kernel_type().make(plan->owner, budget);
    for (auto& helper : helpers) helper = loop.kernel_type().make(plan->helper, budget);
    for (size_t chunk = 0; chunk < end_chunk; ++chunk) {
        const size_t first_band = band_of(bands, chunks[chunk].vertex);
        const auto begin = [&](unsigned thread, unsigned slot, uint64_t job) {
            size_t tasks = 0;
            if (loop.skips(bands[first_band + job].vertex)) return tasks;
            loop.count_with(thread, [&](Matches& matches) {
                const Block block = scanners[slot].load(
                    loop, bands[first_band + job], bands[first_band + job + 1],
                    chunk == 0 ? ChunkLoop::Checked::kNotYet : ChunkLoop::Checked::kAlready);
                tasks = owners[slot]->begin_shared(loop.chunk(), block, matches);
                loop.advance_past(block);
            });
            return tasks;
        };
        const auto work = [&](unsigned thread, unsigned slot, size_t task) {
            loop.count_with(thread, [&](Matches& matches) {
                helpers[thread]->run_shared(loop.chunk(), *owners[slot], task, matches);
            });
        };
        loop.run_chunk(chunks[chunk], chunks[chunk + 1], ChunkLoop::Checked::kNotYet, [&] {
            run_shared(threads, {bands.size() - 1 - first_band, plan->blocks, begin, work});
            return true;
        });
    }
    return end_chunk;
}

}  // namespace trilith
