#include "listing/chunk_loop.h"

namespace trilith {

ChunkLoop::ChunkLoop(const OrientedGraph& graph, RankRange pivots, Workspace& workspace,
                     size_t bytes, const KernelType& kernel, TriangleSink& sink, uint64_t enough)
    : graph_(graph),
      workspace_(workspace),
      sink_(sink),
      needs_(sink.needs()),
      plan_(plan_listing(workspace, bytes, graph.shape(), kernel, needs_)),
      chunks_(cut_into_bands(graph, pivots, plan_.chunk)),
      enough_(enough) {
    for (unsigned thread = 0; thread < plan_.threads; ++thread) {
        workers_.push_back({kernel.make(plan_.kernel),
                            Matches(needs_.detail, plan_.matches, graph.longest_list,
                                    [this, thread] { hand_on(thread); }),
                            {},
                            {}});
    }
}

void ChunkLoop::run_chunk(Position from, Position to, Checked checked,
                          const std::function<bool()>& meet) {
    const Threads threads = workspace_.threads();
    for (bool is_done = false; !is_done && !has_enough();) {
        {
            ListsBuffer buffer(to.vertex - from.vertex, to.edge - from.edge);
            const Lists lists = buffer.load(graph_, from, to, threads);
            if (checked == Checked::kNotYet) check_lists(graph_, lists, threads);
            const bool has_counters = needs_.counters && needs_.detail == Detail::kAllEdges;
            const Buffer<uint32_t> counters(has_counters ? lists.targets.size() : 0);
            chunk_ = {lists, {}, counters};
            if (needs_.note == Note::kId)
                chunk_.ids.load(*needs_.ids, lists.first, lists.end, threads);
            is_done = meet();
            sink_.end_chunk(chunk_);
            chunk_ = {};
        }
        if (sink_.is_full() || sink_.is_impatient()) sink_.catch_up(plan_.chunk.bytes);
    }
}

void ChunkLoop::process(unsigned thread, const NotedBlock& block,
                        const std::function<void()>& load_notes) {
    Worker& worker = workers_[thread];
    worker.block = block;
    if (needs_.counters) {
        if (worker.counters.size() < block.targets.size()) {
            worker.counters = {};
            worker.counters = Buffer<uint32_t>(std::max(block.targets.size(), plan_.block.edges));
        }
        worker.block.counters = worker.counters.first(block.targets.size());
    }
    worker.matches.will_touch(needs_.counters ? worker.counters.data() : block.targets.data());
    worker.load_notes = &load_notes;
    worker.has_triangles = false;

    // Long lists make a block take long, so it is cut where the host may want to stop.
    constexpr uint64_t kMostPairs = uint64_t{1} << 31;
    const bool may_take_long = block.targets.size() * graph_.longest_list > kMostPairs &&
                               workspace_.monitor().can_be_stopped();
    for (std::span<const Cone> rest = block.cones; !rest.empty();) {
        size_t count = may_take_long ? 0 : rest.size();
        for (uint64_t pairs = 0; count < rest.size() && pairs < kMostPairs / 8; ++count) {
            const Cone& cone = rest[count];
            pairs += uint64_t{cone.end - cone.begin} * (cone.end - cone.pivots_begin);
        }
        workspace_.monitor().check_stop();
        worker.block.cones = rest.first(count);
        worker.kernel->run(chunk_, worker.block, worker.matches);
        worker.matches.flush();
        rest = rest.subspan(count);
    }
    worker.block.cones = block.cones;
    if (worker.has_triangles) sink_.end_block(thread, worker.block);
    triangles_ += worker.matches.take_total();
}

void ChunkLoop::hand_on(unsigned thread) {
    Worker& worker = workers_[thread];
    if (!std::exchange(worker.has_triangles, true) && *worker.load_notes) (*worker.load_notes)();
    sink_.take(thread, chunk_, worker.block, worker.matches);
}

}  // namespace trilith
