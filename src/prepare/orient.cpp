#include "prepare/orient.h"

#include <atomic>

#include "extsort/key_sorter.h"
#include "prepare/degree_counter.h"
#include "prepare/edge_bins.h"

namespace trilith {
namespace {

// The table's entry for a row is fetched this many rows early.
constexpr size_t kRowsAhead = 28;

// The ranges of ordinals are taken in order, twice. A row waits at the range of its smaller end.
// The first time, it is counted there and its other end is sent on to be counted. The second time,
// it gets one rank there and is sent on for the other. With one range nothing is ever sent on.
class Orienter {
public:
    Orienter(NumberedRows& numbered, Workspace& workspace)
        : numbered_(numbered),
          row_count_(numbered.rows->size()),
          workspace_(workspace),
          threads_(workspace.threads()),
          bytes_(workspace.memory(numbered.rows->has_dealt() ? UINT64_MAX : 0)),
          range_bits_(numbered.rows->range_bits(numbered.ordinals, bytes_)),
          ranges_(std::max<size_t>(1, divide_up(numbered.ordinals, uint64_t{1} << range_bits_))),
          range_size_(std::min(numbered.ordinals, uint64_t{1} << range_bits_)),
          readers_{threads_, Buckets::batch_bytes_for(bytes_, threads_)},
          order_(threads_) {
        if (ranges_ > Buckets::kMostBuckets) {
            workspace.monitor().fail_budget(
                "a graph of this size",
                4 * sizeof(Rank) * numbered.ordinals / Buckets::kMostBuckets);
        }
        // A thread holds a batch of rows, and one that is on its way.
        const size_t rest =
            less(bytes_, range_size_ * sizeof(Rank) + 2 * readers_.batch_bytes * threads_);
        const size_t useful = threads_ * Buckets::most_writer_bytes(ranges_);
        // Many small ranges leave their table's memory to their buckets.
        const unsigned for_sorting = rest > bytes_ / 4 * 3 ? 1 : 3;
        const auto [sending, working] =
            divide(rest, Need{1, 0, ranges_ == 1 ? 0 : useful}, Need{for_sorting});
        writer_bytes_ = sending / threads_;
        working_bytes_ = working;
    }

    Orientation run() {
        Monitor& monitor = workspace_.monitor();
        monitor.begin("rank", row_count_);
        EdgeRows::ByRange& rows = numbered_.rows->by_range(numbered_.ordinals, bytes_);
        table_ = Buffer<uint32_t>(range_size_);
        const auto degrees = std::make_shared<Spool>(workspace_.pages());
        degrees->reserve(numbered_.ordinals * sizeof(Rank));
        count_degrees(rows, *degrees);
        order_.close();
        const uint64_t vertices = order_.ranks();
        UnorderedIds ids{Column<uint32_t>(degrees), order_, numbered_.ids};

        monitor.begin("sort", row_count_);
        OrientedGraphWriter writer(workspace_.pages(), row_count_);
        if (auto plan =
                EdgeBins::plan(order_, row_count_, ranges_ == 1 ? working_bytes_ : 0, workspace_)) {
            EdgeBins bins(std::move(*plan), threads_);
            rank_in_one_range(rows, bins);
            write_lists(bins, writer);
        } else {
            KeySorter<uint64_t> sorter(workspace_, working_bytes_, row_count_);
            ranges_ == 1 ? rank_in_one_range(rows, sorter) : rank_in_ranges(rows, *degrees, sorter);
            write_lists(sorter, writer);
        }
        PreparedGraph graph;
        graph.lists = writer.finish(vertices);
        const uint64_t edges = graph.lists.edges();
        graph.totals = {vertices, edges, loops_ - numbered_.declarations,
                        row_count_ - loops_ - edges};
        return {graph, std::move(ids)};
    }

private:
    // Rows on their way to later ranges.
    struct Sent {
        Sent(Orienter& orienter, uint64_t others)
            : rows(orienter.range_bits_, others),
              buckets(orienter.workspace_.pages(), orienter.ranges_,
                      Buckets::segment_bytes_for(orienter.ranges_, orienter.writer_bytes_,
                                                 rows.row_bytes())),
              writers(one_per_thread<Buckets::Writer>(orienter.threads_, buckets)) {}

        // Nothing more is sent to this range.
        void close(size_t range) {
            for (Buckets::Writer& writer : writers) writer.flush(range);
        }

        DealtRows rows;
        Buckets buckets;
        std::vector<Buckets::Writer> writers;
    };

    std::span<uint32_t> table_of(size_t range) const {
        return table_.first(std::min(range_size_, numbered_.ordinals - range * range_size_));
    }
    void move_table(Direction direction, size_t range, Spool& spool) const {
        const auto table = table_of(range);
        for_each_piece(threads_, table.size(), kMiB, [&](unsigned, uint64_t first, size_t count) {
            const uint64_t offset = (range * range_size_ + first) * sizeof(Rank);
            direction == Direction::kRead
                ? spool.read(offset, &table[first], count * sizeof(Rank))
                : spool.overwrite(offset, &table[first], count * sizeof(Rank));
        });
    }

    // With one range, the degrees also stay in the table.
    void count_degrees(EdgeRows::ByRange& dealt, Spool& degrees) {
        Sent larger_ends(*this, 1);
        DegreeCounter counter(table_, range_bits_, threads_, working_bytes_, row_count_ / ranges_);
        const size_t row_bytes = dealt.rows.row_bytes();
        if (ranges_ == 1) readers_.threads = counter.useful_threads();
        for (size_t range = 0; range < ranges_; ++range) {
            dealt.buckets.for_each<char>(
                range, readers_, Afterwards::kKeep, [&](unsigned thread, auto some) {
                    counter.count(thread, some, ranges_ == 1 ? sizeof(uint32_t) : row_bytes);
                    if (ranges_ > 1) send_larger_ends(some, dealt.rows, larger_ends, thread);
                    workspace_.monitor().advance(some.size() / row_bytes);
                });
            larger_ends.close(range);
            larger_ends.buckets.for_each<char>(
                range, readers_, Afterwards::kFree, [&](unsigned thread, auto ends) {
                    counter.count(thread, ends, larger_ends.rows.row_bytes());
                });
            counter.finish_range();
            order_.count(table_of(range));
            move_table(Direction::kWrite, range, degrees);
            if (ranges_ > 1) counter.clear();
        }
        readers_.threads = threads_;
    }

    static void send_larger_ends(std::span<const char> some, const DealtRows rows, Sent& sent,
                                 unsigned thread) {
        const DealtRows ends = sent.rows;
        Buckets::Writer& writer = sent.writers[thread];
        for (size_t at = 0; at < some.size(); at += rows.row_bytes())
            ends.add(writer, rows.other_of(&some[at]), 0);
    }

    template <class Sorter>
    void rank_in_one_range(EdgeRows::ByRange& dealt, Sorter& sorter) {
        order_.replace(table_of(0));
        dealt.buckets.for_each<char>(0, readers_, Afterwards::kFree,
                                     [&](unsigned thread, auto some) {
                                         rank_into<true>(some, dealt.rows, sorter.writer(thread));
                                     });
    }

    void rank_in_ranges(EdgeRows::ByRange& dealt, Spool& degrees, KeySorter<uint64_t>& sorter) {
        Sent half_ranked(*this, numbered_.ordinals);
        for (size_t range = 0; range < ranges_; ++range) {
            move_table(Direction::kRead, range, degrees);
            degrees.read_ahead((range + 1) * range_size_ * sizeof(Rank),
                               range_size_ * sizeof(Rank));
            order_.replace(table_of(range));
            dealt.buckets.for_each<char>(
                range, readers_, Afterwards::kFree, [&](unsigned thread, auto some) {
                    rank_smaller_ends(some, dealt.rows, half_ranked, thread);
                });
            half_ranked.close(range);
            sorter.make_room_together(half_ranked.buckets.bytes_of(range) /
                                      half_ranked.rows.row_bytes());
            half_ranked.buckets.for_each<char>(
                range, readers_, Afterwards::kFree, [&](unsigned thread, auto some) {
                    rank_into<false>(some, half_ranked.rows, sorter.writer(thread));
                });
        }
    }

    template <class Sorter>
    void write_lists(Sorter& sorter, OrientedGraphWriter& writer) {
        table_ = {};
        readers_.memory.clear();
        numbered_.rows.reset();
        Monitor& monitor = workspace_.monitor();
        monitor.begin("merge", row_count_ - loops_);
        SortedSink<uint64_t> sink = writer.sink(threads_);
        sink.prepare = [&](unsigned /*thread*/, auto edges) { monitor.advance(edges.size()); };
        sorter.drain(sink);
    }

    void rank_smaller_ends(std::span<const char> some, const DealtRows rows, Sent& sent,
                           unsigned thread) const {
        const uint32_t* table = table_.data();
        const DealtRows half_ranked = sent.rows;
        Buckets::Writer& writer = sent.writers[thread];
        for (size_t at = 0; at < some.size(); at += rows.row_bytes()) {
            const char* row = &some[at];
            __builtin_prefetch(table + rows.offset_of(row + kRowsAhead * rows.row_bytes()));
            half_ranked.add(writer, rows.other_of(row), table[rows.offset_of(row)]);
        }
    }

    template <bool kRankBothEnds, class Writer>
    void rank_into(std::span<const char> some, const DealtRows given, Writer& writer) {
        // With one range, the form of a row is known to the compiler.
        const DealtRows rows = kRankBothEnds ? DealtRows(DealtRows::kAllOrdinalBits, 0) : given;
        const uint32_t* table = table_.data();
        const char* row = some.data();
        size_t left = some.size() / rows.row_bytes();
        workspace_.monitor().advance(left);
        uint64_t loops = 0;
        while (left > 0) {
            const auto room = writer.room();
            const size_t taken = std::min(room.size(), left);
            size_t kept = 0;
            for (size_t i = 0; i < taken; ++i, row += rows.row_bytes()) {
                const char* coming = row + kRowsAhead * rows.row_bytes();
                if (kRankBothEnds) __builtin_prefetch(table + rows.other_of(coming));
                __builtin_prefetch(table + rows.offset_of(coming));
                const Rank a = kRankBothEnds ? table[rows.other_of(row)] : rows.other_of(row);
                const Rank b = table[rows.offset_of(row)];
                room[kept] = std::max(join(a, b), join(b, a));
                kept += static_cast<size_t>(a != b);
            }
            writer.filled(kept);
            loops += taken - kept;
            left -= taken;
        }
        loops_ += loops;
    }

    NumberedRows& numbered_;
    uint64_t row_count_;
    Workspace& workspace_;
    Threads threads_;
    size_t bytes_;
    unsigned range_bits_;
    size_t ranges_;
    size_t range_size_;
    Buckets::Readers readers_;
    size_t writer_bytes_ = 0;
    size_t working_bytes_ = 0;  // For counting degrees, and then for sorting.
    Buffer<uint32_t> table_;    // The degrees, and then the ranks, of one range of ordinals.
    RankOrder order_;
    std::atomic<uint64_t> loops_ = 0;
};

}  // namespace

Orientation orient(NumberedRows rows, Workspace& workspace) {
    return Orienter(rows, workspace).run();
}

}  // namespace trilith
