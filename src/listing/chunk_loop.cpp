#include "listing/chunk_loop.h"

namespace trilith {
namespace {

bool counts_chunk_edges(const Needs& needs) {
    return needs.edge_counts && needs.detail == Detail::kAllEdges;
}

Overheads overheads_of(const Needs& needs) {
    Overheads overheads = needs.overheads;
    if (needs.edge_counts) overheads.per_block_edge += sizeof(uint32_t);
    if (counts_chunk_edges(needs)) overheads.per_chunk_edge += sizeof(uint32_t);
    return overheads;
}

}  // namespace

ChunkLoop::ChunkLoop(const OrientedGraph& graph, Workspace& workspace, size_t bytes,
                     KernelMaker* kernel, TriangleSink& sink, uint64_t enough, uint64_t& chunks)
    : graph_(graph),
      workspace_(workspace),
      sink_(sink),
      needs_(sink.needs()),
      plan_(plan_listing(bytes, workspace.threads(), graph.shape(), overheads_of(needs_))),
      enough_(enough),
      chunks_(chunks) {
    for (unsigned thread = 0; thread < workspace.threads(); ++thread) {
        workers_.push_back({kernel(plan_, graph.longest_list),
                            Matches(needs_.detail, plan_.matches, graph.longest_list,
                                    [this, thread] { hand_on(thread); }),
                            Buffer<uint32_t>(needs_.edge_counts ? block_capacity(plan_) : 0),
                            {}});
    }
}

Buffer<uint32_t> ChunkLoop::run_chunk(const Lists& pivots, uint64_t tasks,
                                      const std::function<void(unsigned, uint64_t)>& scan) {
    Buffer<uint32_t> counts(counts_chunk_edges(needs_) ? pivots.targets.size() : 0);
    chunk_ = {pivots, counts};
    ++chunks_;
    sink_.begin_chunk(chunk_);
    for_each_task(workspace_.threads(), tasks, [&](unsigned thread, uint64_t task) {
        if (!has_enough()) scan(thread, task);
    });
    sink_.end_chunk();
    return counts;
}

std::span<uint32_t> ChunkLoop::process(unsigned thread, std::span<const Rank> targets,
                                       std::span<const Cone> cones) {
    Worker& worker = workers_[thread];
    worker.block = {targets, cones, worker.counts.first(needs_.edge_counts ? targets.size() : 0)};
    worker.announced = false;
    worker.kernel->run(chunk_, worker.block, worker.matches);
    worker.matches.flush();
    triangles_ += worker.matches.take_total();
    return worker.announced ? worker.block.counts : std::span<uint32_t>();
}

void ChunkLoop::hand_on(unsigned thread) {
    Worker& worker = workers_[thread];
    if (!std::exchange(worker.announced, true)) sink_.begin_block(thread, worker.block);
    sink_.take(thread, chunk_, worker.block, worker.matches);
}

}  // namespace trilith
