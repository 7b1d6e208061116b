#include "triangles/chunk_loop.h"

#include <algorithm>

namespace trilith {
namespace {

// About a second's work, in pairs of a cone's edges.
constexpr uint64_t kMostPairs = uint64_t{1} << 31;

}  // namespace

Needs ChunkLoop::needs_of(const TriangleSink& sink, const OrientedGraph& graph) {
    Needs needs = sink.needs();
    if (!graph.choice) return needs;
    needs.detail = std::max(needs.detail, Detail::kConeEdges);
    if (needs.note == Note::kNothing) needs.note = Note::kRank;
    return needs;
}

ChunkLoop::ChunkLoop(const OrientedGraph& graph, const Scope& scope, const WorkPhase& phase,
                     const KernelType& kernel, TriangleSink& sink)
    : graph_(graph),
      kernel_type_(kernel),
      sink_(sink),
      needs_(needs_of(sink, graph)),
      plan_(plan_listing(phase, phase.bytes(), graph.shape(), kernel, needs_)),
      phase_(phase.with(phase.budget().at_least(plan_.bytes))),
      tables_(phase_.budget().split(plan_.table_bytes)),
      chunk_bytes_(plan_.chunk.bytes),
      scope_(scope) {
    plan_.block.cuts = scope_.skipped_cones;
    plan_.chunk.cuts = scope_.chunk_cuts;
    chunks_ = cut_into_bands(graph, scope.pivots, plan_.chunk);
    // The graph is read again, and about as much may be dealt or put off beside it.
    if (chunks_.size() > 2) phase.pages().expect(2 * graph.edges() * sizeof(Rank));
    for (unsigned thread = 0; thread < plan_.threads; ++thread) {
        workers_.push_back({nullptr,
                            Matches(
                                phase_.budget(), needs_.detail, plan_.matches, graph.longest_list,
                                [this, thread] { hand_on(thread); }, sums_for(thread)),
                            {},
                            {}});
    }
}

TakeSums ChunkLoop::sums_for(unsigned thread) {
    const auto at_rank = [this, thread](Rank rank, uint64_t triangles) {
        sink_.take_sum(thread, rank, triangles);
    };
    const auto at_cone = [this, thread](uint32_t cone, uint64_t triangles) {
        const NotedBlock& block = workers_[thread].block;
        sink_.take_sum(thread, block.rank_of(block.cones[cone]), triangles);
    };
    const auto on_list = [this, thread](Rank pivot, std::span<const uint32_t> triangles) {
        workers_[thread].has_triangles = true;
        sink_.take_sums(thread, chunk_, pivot, triangles);
    };
    return {needs_.summed, at_rank, at_cone, on_list};
}

void ChunkLoop::shrink_chunks(size_t bytes) {
    if (bytes >= chunk_bytes_) return;
    BandLimits limits = plan_.chunk;
    limits.bytes = chunk_bytes_ = bytes;
    chunks_ =
        cut_into_bands(graph_, {narrow(chunks_[0].vertex), narrow(chunks_.back().vertex)}, limits);
}

void ChunkLoop::read_ahead(Position from, Position to) const {
    trilith::read_ahead(graph_, from, to);
    needs_.columns.read_ahead(from.edge, to.edge - from.edge);
    if (needs_.note == Note::kId) needs_.ids->read_ahead(from.vertex, to.vertex);
}

void ChunkLoop::load_chunk(Position from, Position to) {
    const Threads threads = phase_.threads();
    const size_t edges = to.edge - from.edge;
    // Vector code reads past the last list, and must not meet counters that others are writing.
    constexpr size_t kGapWords = kCacheLine / sizeof(uint32_t);
    const size_t cells_at = round_up(to.vertex - from.vertex + 1 + edges + kGapWords, 2);
    const EdgeColumns columns = needs_.chunk_columns();
    const size_t list_words =
        cells_at + 2 * divide_up(edges * columns.cell_bytes(), sizeof(uint64_t));
    const size_t counters = needs_.chunk_counters ? edges * needs_.counter_words : 0;
    const bool has_ids = needs_.note == Note::kId;
    const size_t id_bytes = has_ids ? IdTable::bytes_for(*needs_.ids, from.vertex, to.vertex) : 0;
    const size_t id_words = divide_up(id_bytes, sizeof(uint32_t));
    if (const size_t words = list_words + id_words + counters; words > chunk_memory_.size()) {
        drop_chunk();
        // Later chunks may be larger, up to what the plan allows.
        const size_t planned =
            chunks_.size() > 2 ? chunk_bytes_ / sizeof(uint32_t) + 2 * kGapWords : 0;
        const size_t size = std::max(words, planned);
        // One list and one id are always allowed.
        chunk_memory_ =
            Buffer<uint32_t>(phase_.budget().split(std::min(size * sizeof(uint32_t), chunk_bytes_),
                                                   size * sizeof(uint32_t)),
                             size, Use::kAll);
    }
    chunk_ = {load_lists(graph_, from, to, chunk_memory_.first(cells_at), threads),
              {},
              chunk_memory_.slice(list_words + id_words, counters),
              load_cells(columns, from.edge, edges,
                         reinterpret_cast<char*>(chunk_memory_.data() + cells_at), threads)};
    if (has_ids) {
        chunk_.ids.load(*needs_.ids, from.vertex, to.vertex,
                        reinterpret_cast<char*>(chunk_memory_.data() + list_words), threads);
    }
    for_each_piece(threads, counters, kMiB, [&](unsigned, uint64_t first, size_t count) {
        std::ranges::fill(chunk_.counters.subspan(first, count), 0);
    });
}

void ChunkLoop::run_chunk(Position from, Position to, Checked checked,
                          const std::function<bool()>& meet) {
    for (bool is_done = false; !is_done && !has_enough();) {
        load_chunk(from, to);
        if (checked == Checked::kNotYet || !scope_.skipped_cones.empty())
            check_lists(graph_, chunk_, phase_.threads());
        is_done = meet();
        for_each_task(plan_.threads, workers_.size(), [&](unsigned /*thread*/, uint64_t i) {
            Kernel* kernel = workers_[i].kernel.get();
            if (kernel != nullptr)
                count_with(narrow(i),
                           [&](Matches& matches) { kernel->finish_chunk(chunk_, matches); });
        });
        sink_.end_chunk(chunk_);
        if (sink_.is_full() || sink_.catches_up_every_chunk()) catch_up();
    }
}

void ChunkLoop::count_with(unsigned thread, const std::function<void(Matches&)>& count) {
    if (has_enough()) return;
    Matches& matches = workers_[thread].matches;
    count(matches);
    matches.flush();
    triangles_ += matches.take_total();
}

void ChunkLoop::process(unsigned thread, const NotedBlock& block,
                        const std::function<void()>& load_notes) {
    Worker& worker = workers_[thread];
    if (!worker.kernel) worker.kernel = kernel_type_.make(plan_.kernel, phase_.budget());
    worker.block = block;
    worker.matches.will_touch(block.targets.data());
    if (needs_.counters) {
        const size_t words = block.targets.size() * needs_.counter_words;
        if (worker.counters.size() < words) {
            worker.counters = {};
            // A dealt block of one segment may be larger than was planned.
            const size_t planned = plan_.block.edges * needs_.counter_words;
            const size_t size = std::max(words, planned);
            worker.counters = Buffer<uint32_t>(
                phase_.budget().split(planned * sizeof(uint32_t), size * sizeof(uint32_t)), size);
        }
        worker.block.counters = worker.counters.first(words);
        worker.matches.will_count_in(worker.counters.data());
    }
    worker.load_notes = &load_notes;
    worker.has_triangles = false;

    // Long lists make a block take long, so it is cut where the host may want to stop.
    const bool may_take_long = block.targets.size() * graph_.longest_list > kMostPairs &&
                               phase_.monitor().can_be_stopped();
    for (std::span<const Cone> rest = block.cones; !rest.empty();) {
        size_t count = may_take_long ? 0 : rest.size();
        for (uint64_t pairs = 0; count < rest.size() && pairs < kMostPairs / 8; ++count) {
            const Cone& cone = rest[count];
            pairs += uint64_t{cone.end - cone.begin} * (cone.end - cone.pivots_begin);
        }
        phase_.monitor().check_stop();
        worker.block.cones = rest.first(count);
        worker.kernel->run(chunk_, worker.block, worker.matches);
        worker.matches.flush();
        advance_past(worker.block);
        rest = rest.subspan(count);
    }
    worker.block.cones = block.cones;
    if (worker.has_triangles) sink_.end_block(thread, worker.block);
    triangles_ += worker.matches.take_total();
}

void ChunkLoop::hand_on(unsigned thread) {
    Worker& worker = workers_[thread];
    if (graph_.choice) {
        const VertexSet& touching = *graph_.choice->touching;
        const NotedBlock& block = worker.block;
        worker.matches.keep_if([&](const Fan& fan, uint32_t closer) {
            return touching.contains(block.rank_of(block.cones[fan.cone])) ||
                   touching.contains(block.targets[fan.pivot_at]) ||
                   touching.contains(block.targets[closer]);
        });
        if (worker.matches.fans().empty()) return;
    }
    if (!std::exchange(worker.has_triangles, true) && *worker.load_notes) (*worker.load_notes)();
    sink_.take(thread, {chunk_, worker.block, worker.matches});
    phase_.monitor().advance(rates_.triangle * worker.matches.in_block().size());
}

}  // namespace trilith
