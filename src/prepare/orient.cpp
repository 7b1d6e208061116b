#include "prepare/orient.h"

#include <atomic>

#include "extsort/key_sorter.h"
#include "prepare/degree_counter.h"
#include "prepare/rank_order.h"
#include "scratch/buckets.h"

namespace trilith {
namespace {

constexpr size_t kAhead = 28;

// When the ordinals make several ranges, the rows are dealt into buckets by the range of their
// first end, given that end's rank, dealt again by their second end, and given its rank.
class Orienter {
public:
    Orienter(EdgeRows& rows, Workspace& workspace)
        : rows_(rows),
          row_count_(rows.pairs->size() / sizeof(Pair)),
          workspace_(workspace),
          plan_(plan_ranking(workspace.memory(), workspace.threads(), rows.ordinals)),
          mask_(low_half((uint64_t{1} << plan_.range_bits) - 1)),
          table_(std::min(rows.ordinals, uint64_t{1} << plan_.range_bits)) {}

    Orientation run() {
        Monitor& monitor = workspace_.monitor();
        monitor.begin("rank", row_count_ * (plan_.ranges == 1 ? 1 : 4), "steps");
        if (plan_.ranges == 1) {
            rank_at_once();
        } else {
            rank_by_range();
        }
        monitor.begin("sort", row_count_);
        KeySorter<uint64_t> sorter(workspace_, plan_.sort_bytes, row_count_, workspace_.threads());
        if (plan_.ranges == 1) {
            fill<true>(*rows_.pairs, sorter);
        } else {
            for (size_t range = 0; range < plan_.ranges; ++range) {
                ranks_.read(first_of(range), table_of(range));
                fill<false>((*by_second_)[range], sorter);
                by_second_->free(range);
            }
        }
        table_ = {};
        rows_.pairs.reset();

        monitor.begin("merge", row_count_ - loops_);
        OrientedGraphWriter writer(workspace_.pages());
        sorter.drain([&](std::span<const uint64_t> edges) {
            monitor.advance(edges.size());
            return writer.add(edges);
        });
        PreparedGraph graph;
        graph.lists = writer.finish(vertices_);
        const uint64_t edges = graph.lists.edges();
        graph.totals = {vertices_, edges, loops_ - rows_.declarations, row_count_ - loops_ - edges};
        return {graph, {ranks_, rows_.ids}};
    }

private:
    uint64_t first_of(size_t range) const { return uint64_t{range} << plan_.range_bits; }
    std::span<uint32_t> table_of(size_t range) const {
        return table_.first(std::min(table_.size(), rows_.ordinals - first_of(range)));
    }
    uint32_t& entry(uint32_t ordinal) const { return table_[ordinal & mask_]; }

    template <class Record, class Take>
    void for_each(Spool& spool, Afterwards afterwards, const Take& take) {
        for_each_batch<Record>(spool, afterwards, workspace_.threads(), plan_.batch_bytes,
                               [&](unsigned thread, std::span<const Record> batch) {
                                   take(thread, batch);
                                   workspace_.monitor().advance(batch.size());
                               });
    }

    void rank_at_once() {
        DegreeCounter counter(table_, mask_, plan_.tallies);
        for_each<Pair>(*rows_.pairs, Afterwards::kKeep, [&](unsigned thread, auto batch) {
            counter.count(thread, {batch[0].data(), 2 * batch.size()}, 1);
        });
        counter.finish();
        order_.count(table_);
        vertices_ = order_.close();
        order_.replace(table_);
        ColumnWriter<Rank> ranks(workspace_.pages());
        ranks.append(table_);
        ranks_ = ranks.finish();
    }

    void rank_by_range() {
        Buckets<Pair> by_first(workspace_.pages(), plan_.ranges);
        const Column<uint32_t> degrees = count_by_range(by_first);
        vertices_ = order_.close();

        by_second_.emplace(workspace_.pages(), plan_.ranges);
        auto writers = writers_for(*by_second_);
        ColumnWriter<Rank> ranks(workspace_.pages());
        for (size_t range = 0; range < plan_.ranges; ++range) {
            degrees.read(first_of(range), table_of(range));
            order_.replace(table_of(range));
            ranks.append(table_of(range));
            for_each<Pair>(by_first[range], Afterwards::kFree, [&](unsigned thread, auto batch) {
                for (const Pair& row : batch) {
                    __builtin_prefetch(table_.data() + ((&row)[kAhead][0] & mask_));
                    writers[thread].add(row[1] >> plan_.range_bits, {entry(row[0]), row[1]});
                }
            });
            by_first.free(range);
        }
        for (auto& writer : writers) writer.flush();
        ranks_ = ranks.finish();
    }

    Column<uint32_t> count_by_range(Buckets<Pair>& by_first) {
        Buckets<uint32_t> second_ends(workspace_.pages(), plan_.ranges);
        deal(by_first, second_ends);
        ColumnWriter<uint32_t> degrees(workspace_.pages());
        for (size_t range = 0; range < plan_.ranges; ++range) {
            std::ranges::fill(table_, 0);
            DegreeCounter counter(table_, mask_, plan_.tallies);
            for_each<Pair>(by_first[range], Afterwards::kKeep, [&](unsigned thread, auto batch) {
                counter.count(thread, {batch[0].data(), 2 * batch.size()}, 2);
            });
            for_each<uint32_t>(
                second_ends[range], Afterwards::kFree,
                [&](unsigned thread, auto batch) { counter.count(thread, batch, 1); });
            counter.finish();
            second_ends.free(range);
            order_.count(table_of(range));
            degrees.append(table_of(range));
        }
        return degrees.finish();
    }

    void deal(Buckets<Pair>& by_first, Buckets<uint32_t>& second_ends) {
        auto firsts = writers_for(by_first);
        auto seconds = writers_for(second_ends);
        for_each<Pair>(*rows_.pairs, Afterwards::kFree, [&](unsigned thread, auto batch) {
            for (const Pair& row : batch) {
                firsts[thread].add(row[0] >> plan_.range_bits, row);
                seconds[thread].add(row[1] >> plan_.range_bits, row[1]);
            }
        });
        for (auto& writer : firsts) writer.flush();
        for (auto& writer : seconds) writer.flush();
    }

    template <class Record>
    std::vector<typename Buckets<Record>::Writer> writers_for(Buckets<Record>& buckets) const {
        return one_per_thread<typename Buckets<Record>::Writer>(workspace_.threads(), buckets,
                                                                plan_.bucket_bytes);
    }

    template <bool kRankBothEnds>
    void fill(Spool& rows, KeySorter<uint64_t>& sorter) {
        for_each<Pair>(rows, Afterwards::kFree, [&](unsigned thread, std::span<const Pair> batch) {
            auto& writer = sorter.writer(thread);
            while (!batch.empty()) {
                const auto room = writer.room();
                const size_t taken = std::min(room.size(), batch.size());
                size_t kept = 0;
                for (const Pair& row : batch.first(taken)) {
                    if (kRankBothEnds) __builtin_prefetch(table_.data() + (&row)[kAhead][0]);
                    __builtin_prefetch(table_.data() + ((&row)[kAhead][1] & mask_));
                    const Rank a = kRankBothEnds ? entry(row[0]) : row[0];
                    const Rank b = entry(row[1]);
                    room[kept] = std::max(join(a, b), join(b, a));
                    kept += static_cast<size_t>(a != b);
                }
                writer.filled(kept);
                loops_ += taken - kept;
                batch = batch.subspan(taken);
            }
        });
    }

    EdgeRows& rows_;
    uint64_t row_count_;
    Workspace& workspace_;
    RankPlan plan_;
    uint32_t mask_;
    Buffer<uint32_t> table_;  // The degrees, and then the ranks, of one range of ordinals.
    RankOrder order_;
    Column<Rank> ranks_;
    std::optional<Buckets<Pair>> by_second_;
    uint64_t vertices_ = 0;
    std::atomic<uint64_t> loops_ = 0;
};

}  // namespace

Orientation orient(EdgeRows rows, Workspace& workspace) { return Orienter(rows, workspace).run(); }

}  // namespace trilith
