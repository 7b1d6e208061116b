#include "prepare/edge_bins.h"

#include <limits>

#include "storage/sort/bin_merge.h"
#include "storage/sort/merge_plan.h"

namespace trilith {
namespace {

// The three arrays of a BinMemory. That for the cones is counted by the edges too, since a bin has
// no more cones than the sum of their degrees.
constexpr size_t kBytesPerOrderedEdge = sizeof(uint64_t) + 2 * sizeof(uint32_t);

// Bins are made of cells of ranks. A cell is at most a 1024th as wide as the ranks before it, whose
// degrees are no smaller, so it has no more than that share of the degrees, or a single vertex.
constexpr size_t kCellsPerDoubling = 1024;

size_t cell_of(uint64_t rank) {
    const auto leading_bits = [](uint64_t value) {
        constexpr int kDropped =
            std::numeric_limits<double>::digits - std::bit_width(kCellsPerDoubling);
        return std::bit_cast<uint64_t>(static_cast<double>(narrow<int64_t>(value))) >> kDropped;
    };
    return leading_bits(rank + kCellsPerDoubling) - leading_bits(kCellsPerDoubling);
}

// Calls `take(first, degrees)` for the cells of the cones, with a bound on the sum of their
// degrees.
template <class Take>
void for_each_cell(const RankOrder& order, RankRange cones, const Take& take) {
    for (uint64_t first = 0, end = 0; first < cones.end; first = end) {
        end = std::min<uint64_t>(first + std::bit_floor(first / kCellsPerDoubling + 1), cones.end);
        if (end <= cones.first) continue;
        const Rank own = std::max(narrow(first), cones.first);
        take(own, (end - own) * order.degree_of(own));
    }
}

// A bin takes cells as long as their degrees add up to no more than `degree_sum`.
EdgeBins::Plan cut_into_bins(const RankOrder& order, RankRange cones, uint64_t degree_sum) {
    EdgeBins::Plan plan{.bin_of_cell = std::vector<uint16_t>(cell_of(cones.first))};
    uint64_t sum = 0;
    for_each_cell(order, cones, [&](Rank first, uint64_t degrees) {
        if (plan.bounds.empty() || sum + degrees > degree_sum) {
            plan.bounds.push_back(first);
            sum = 0;
        }
        plan.bin_of_cell.push_back(static_cast<uint16_t>(plan.bounds.size() - 1));
        plan.most_edges = std::max(plan.most_edges, sum += degrees);
    });
    plan.bounds.push_back(cones.end);
    return plan;
}

// A record is written as a whole word, which must stay inside its block.
uint32_t filled_bytes_of_block(const EdgeBins::Plan& plan) {
    return narrow((plan.block_bytes - sizeof(uint64_t)) / plan.record.bytes * plan.record.bytes);
}

// The size of each of the two blocks from which a run is written.
size_t run_block_bytes(const EdgeBins::Plan& plan) {
    return std::min(plan.writer_bytes / 32, 256 * kKiB);
}

}  // namespace

std::optional<EdgeBins::Plan> EdgeBins::plan(const RankOrder& order, uint64_t rows,
                                             const WorkPhase& phase, size_t merging_bytes,
                                             RankRange cones) {
    // With more bins, the ends of a writer's chains leave the processor's cache.
    constexpr size_t kUsualBins = 2048;
    constexpr size_t kMostBins = 16384;
    constexpr size_t kLeastBlockBytes = 128;
    constexpr size_t kMostBlockBytes = 4 * kKiB;
    // Part of the last block of each chain stays empty.
    constexpr size_t kBlocksPerBin = 4;
    // Longer runs only save merging, which is cheap as long as it takes one pass.
    constexpr size_t kUsefulWriterBytes = 16 * kMiB;
    constexpr size_t kUsualRuns = 64;

    const size_t writer_bytes = std::min(
        {phase.bytes() / phase.threads(), kMostRunBytes, rows * sizeof(uint64_t) + 4 * kKiB,
         std::max(kUsefulWriterBytes, rows * sizeof(uint64_t) / kUsualRuns)});
    const size_t most_bins =
        std::min(writer_bytes / kBlocksPerBin / (kLeastBlockBytes + kCacheLine), kMostBins);
    // Half of the merge's memory holds the bins of at least two threads.
    const size_t fitting =
        merging_bytes / 2 / std::min(2U, +phase.threads()) / kBytesPerOrderedEdge;
    cones.end = std::min(cones.end, order.ranks());
    if (rows == 0 || most_bins == 0 || cones.first >= cones.end) return std::nullopt;
    uint64_t all_degrees = 0;
    for_each_cell(order, cones, [&](Rank /*first*/, uint64_t degrees) { all_degrees += degrees; });
    const size_t cached = phase.tuning().processor_cache_bytes / 8 / kBytesPerOrderedEdge;
    const uint64_t degree_sum = std::max(
        std::min(std::max(cached, all_degrees / kUsualBins), fitting), all_degrees / most_bins + 1);
    Plan plan = cut_into_bins(order, cones, degree_sum);
    // A degree as large as 2^31 may be only a lower bound.
    if (plan.most_edges > std::min<size_t>(fitting, INT32_MAX) || plan.bins() > 2 * most_bins)
        return std::nullopt;

    for (size_t bin = 0; bin < plan.bins(); ++bin)
        plan.most_cones = std::max(plan.most_cones, plan.bounds[bin + 1] - plan.bounds[bin]);
    const auto target_bits = narrow<unsigned>(std::bit_width(plan.bounds.back()));
    plan.record = {target_bits, divide_up(target_bits + std::bit_width(plan.most_cones - 1), 8)};
    plan.writer_bytes = writer_bytes;
    // An odd number of cache lines keeps the ends of the chains from competing for one set.
    plan.block_bytes = std::clamp(std::bit_floor(writer_bytes / kBlocksPerBin / plan.bins()),
                                  kLeastBlockBytes, kMostBlockBytes) +
                       kCacheLine;
    return plan;
}

EdgeBins::Writer::Writer(EdgeBins& bins)
    : bins_(&bins),
      budget_(bins.phase_.budget().split(bins.plan_.writer_bytes)),
      rooms_(budget_, bins.plan_.bins()),
      chains_(budget_, bins.plan_.bins()),
      next_block_(budget_, (budget_.bytes() - 2 * run_block_bytes(bins.plan_)) /
                               (bins.plan_.block_bytes + sizeof(uint32_t))),
      blocks_(budget_, next_block_.size() * bins.plan_.block_bytes) {}

void EdgeBins::Writer::add_block(size_t bin) {
    if (used_blocks_ == next_block_.size()) spill();
    const Plan& plan = bins_->plan_;
    Chain& chain = chains_[bin];
    const uint32_t block = used_blocks_++;
    (chain.blocks++ == 0 ? chain.first_block : next_block_[rooms_[bin].end / plan.block_bytes]) =
        block;
    const uint32_t start = narrow(block * plan.block_bytes);
    rooms_[bin] = {start, start + filled_bytes_of_block(plan)};
}

void EdgeBins::Writer::add_all(std::span<const uint64_t> edges) {
    const uint16_t* bin_of_cell = bins_->plan_.bin_of_cell.data();
    const unsigned target_bits = bins_->plan_.record.target_bits;
    const uint32_t record_bytes = narrow(bins_->plan_.record.bytes);
    Room* rooms = rooms_.data();
    char* blocks = blocks_.data();
    for (const uint64_t edge : edges) {
        const size_t bin = bin_of_cell[cell_of(high_half(edge))];
        Room& room = rooms[bin];
        if (room.next == room.end) [[unlikely]]
            add_block(bin);
        char* to = blocks + std::exchange(room.next, room.next + record_bytes);
        __builtin_prefetch(to + kCacheLine, 1);
        store(to, uint64_t{high_half(edge)} << target_bits | low_half(edge));
    }
}

void EdgeBins::Writer::spill() {
    if (std::exchange(used_blocks_, 0) == 0) return;
    const Plan& plan = bins_->plan_;
    const uint32_t full = filled_bytes_of_block(plan);
    const auto bytes_in = [&](size_t bin) {
        return chains_[bin].blocks * full - (rooms_[bin].end - rooms_[bin].next);
    };
    size_t total = 0;
    for (size_t bin = 0; bin < plan.bins(); ++bin)
        total += chains_[bin].blocks == 0 ? 0 : sizeof(SegmentHead) + bytes_in(bin);
    Spool& spool = bins_->stored_.spool();
    RunWriter run(spool, spool.reserve(round_up(total, kBlockAlignment)), budget_,
                  run_block_bytes(plan));
    for (size_t bin = 0; bin < plan.bins(); ++bin) {
        if (chains_[bin].blocks == 0) continue;
        const SegmentHead head{narrow(bin), bytes_in(bin)};
        run.append(bytes_of(head));
        bins_->bytes_of_bin_[bin] += head.bytes;
        for (uint32_t done = 0, block = chains_[bin].first_block; done < head.bytes; done += full) {
            const char* records = &blocks_[block * plan.block_bytes];
            block = next_block_[block];
            prefetch(&blocks_[block * plan.block_bytes]);
            run.append({records, std::min(full, head.bytes - done)});
        }
        chains_[bin] = {};
        rooms_[bin] = {};
    }
    bins_->stored_.add(run.finish());
}

EdgeBins::EdgeBins(Plan plan, WorkPhase phase)
    : plan_(std::move(plan)),
      phase_(std::move(phase)),
      stored_(phase_.pages()),
      bytes_of_bin_(plan_.bins()),
      writers_(one_per_thread<Writer>(phase_.threads(), *this)) {}

void EdgeBins::drain(const SortedSink<uint64_t>& sink) {
    struct alignas(kCacheLine) Worker {
        Worker(const Budget& budget, size_t most_edges, size_t most_cones)
            : room(budget, most_edges), targets(budget, most_edges), ends(budget, most_cones) {}

        Buffer<uint64_t> room;
        Buffer<uint32_t> targets;
        Buffer<uint32_t> ends;
        size_t bin = 0;
        std::span<const uint64_t> edges;
    };
    for_each_task(phase_.threads(), writers_.size(),
                  [&](unsigned /*thread*/, uint64_t i) { writers_[i].spill(); });
    writers_.clear();
    const size_t most_edges = std::ranges::max_element(bytes_of_bin_)->load() / plan_.record.bytes;
    const Threads threads = phase_.threads().at_most(
        phase_.bytes() / 2 /
        (std::max<size_t>(most_edges, plan_.most_cones) * kBytesPerOrderedEdge));
    auto workers = one_per_thread<Worker>(threads, phase_.budget(), most_edges, plan_.most_cones);

    Spool& spool = stored_.spool();
    const auto merge_into_one = [&](std::span<const StoredRun> runs) {
        RunWriter merged(spool, spool.size(), phase_.budget(), plan_batch(phase_.bytes(), 1));
        for (BinMerge merge(spool, runs, phase_.budget()); !merge.is_done();)
            merge.take_segment(true, [&](std::string_view piece) { merged.append(piece); });
        return merged.finish();
    };
    BinMerge merge(spool, stored_.reduce(fan_in_for(phase_.bytes(), 0), merge_into_one),
                   phase_.budget());

    size_t next = 0;
    const auto take = [&](unsigned thread) {
        while (next < plan_.bins() && bytes_of_bin_[next] == 0) ++next;
        if (next == plan_.bins()) return false;
        Worker& worker = workers[thread];
        worker.bin = next++;
        char* to = reinterpret_cast<char*>(worker.room.data());
        const char* end = to + bytes_of_bin_[worker.bin];
        const std::function put = [&](std::string_view piece) {
            to += piece.copy(to, piece.size());
        };
        while (to != end) merge.take_segment(false, put);
        return true;
    };
    const auto order = [&](unsigned thread) {
        Worker& worker = workers[thread];
        worker.edges =
            order_bin({plan_.bounds[worker.bin], plan_.bounds[worker.bin + 1]}, plan_.record,
                      {worker.room.first(bytes_of_bin_[worker.bin] / plan_.record.bytes),
                       worker.targets.data(), worker.ends.data()});
        if (sink.prepare) sink.prepare(thread, worker.edges);
    };
    const auto give = [&](unsigned thread) { sink.take(thread, workers[thread].edges); };
    const auto follow = [&](unsigned thread) {
        if (sink.follow) sink.follow(thread, workers[thread].edges);
    };
    run_ordered(threads, {take, order, give, follow});
}

}  // namespace trilith
