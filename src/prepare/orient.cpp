#include "prepare/orient.h"

#include <atomic>

#include "extsort/key_sorter.h"
#include "prepare/arc_keys.h"
#include "prepare/degree_counter.h"

namespace trilith {
namespace {

// The table's entry for a row is fetched this many rows early.
constexpr size_t kRowsAhead = 28;
constexpr size_t kRowsAtOnce = 1024;

// The ranges of ordinals are taken in order, twice. A row waits at the range of its smaller end.
// The first time, it is counted there and its other end is sent on to be counted. The second time,
// it gets one rank there and is sent on for the other. A row whose ends lie in one range need not
// be sent on, which spares most rows of a graph with locality.
template <class Keys>
class Orienter {
    using Sorter = KeySorter<typename Keys::Key>;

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
          keys_(numbered) {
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
        if constexpr (std::is_same_v<Keys, PlainKeys>) {
            if (auto plan = EdgeBins::plan(order_, row_count_, are_undealt() ? working_bytes_ : 0,
                                           workspace_)) {
                EdgeBins bins(std::move(*plan), threads_);
                rank_undealt(rows, bins);
                return {write_graph(bins, {row_count_, vertices, ids}), std::move(ids)};
            }
        }
        Sorter sorter(workspace_, Keys::sorting_bytes(working_bytes_),
                      Keys::kMostPerRow * row_count_, keys_.equal_keys());
        are_undealt() ? rank_undealt(rows, sorter) : rank_in_ranges(rows, *degrees, sorter);
        return {write_graph(sorter, {row_count_, vertices, ids}), std::move(ids)};
    }

private:
    // Rows on their way to later ranges.
    struct Sent {
        Sent(Orienter& orienter, uint64_t others, size_t tail_bytes)
            : rows(orienter.range_bits_, others, tail_bytes),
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

    template <class AnySorter>
    PreparedGraph write_graph(AnySorter& sorter, const Ranking& ranking) {
        table_ = {};
        readers_.memory.clear();
        numbered_.rows.reset();
        workspace_.monitor().begin("merge", row_count_ - loops_);
        PreparedGraph graph =
            keys_.write_lists(sorter, Keys::sorting_bytes(bytes_), ranking, workspace_);
        const uint64_t edges = graph.lists.edges();
        graph.totals = {ranking.vertices, edges, loops_ - numbered_.declarations,
                        row_count_ - loops_ - edges};
        return graph;
    }

    bool are_undealt() const { return range_bits_ == DealtRows::kAllOrdinalBits; }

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
        Sent larger_ends(*this, 1, 0);
        DegreeCounter counter(table_, range_bits_, threads_, working_bytes_, row_count_ / ranges_);
        const size_t row_bytes = dealt.rows.row_bytes();
        if (ranges_ == 1) readers_.threads = counter.useful_threads();
        for (size_t range = 0; range < ranges_; ++range) {
            dealt.buckets.for_each<char>(
                range, readers_, Afterwards::kKeep, [&](unsigned thread, auto some) {
                    counter.count(thread, some, row_bytes);
                    if (are_undealt()) {
                        counter.count(thread, some.subspan(sizeof(uint32_t)), row_bytes);
                    } else {
                        count_larger_ends(some, dealt.rows, range, counter, larger_ends, thread);
                    }
                    workspace_.monitor().advance(some.size() / row_bytes);
                });
            larger_ends.close(range);
            larger_ends.buckets.template for_each<char>(
                range, readers_, Afterwards::kFree, [&](unsigned thread, auto ends) {
                    counter.count(thread, ends, larger_ends.rows.row_bytes());
                });
            counter.finish_range();
            order_.count(table_of(range), threads_);
            move_table(Direction::kWrite, range, degrees);
            if (ranges_ > 1) counter.clear();
        }
        readers_.threads = threads_;
    }

    // The range whose rows are finished on the spot. It is none unless most of these rows stay in
    // theirs, since telling them apart would otherwise cost more than sending them.
    static uint64_t near_range(std::span<const char> some, const DealtRows& rows, size_t range) {
        constexpr size_t kSampled = 16;
        const size_t step = (some.size() / rows.row_bytes() / kSampled + 1) * rows.row_bytes();
        size_t far = 0;
        for (size_t at = 0; at < some.size(); at += step)
            far += rows.range_of(rows.other_of(&some[at])) != range ? 1U : 0U;
        return far <= kSampled / 4 ? range : UINT64_MAX;
    }

    // Calls `take(first, end)` for a few rows at a time.
    template <class Take>
    static void for_each_step(std::span<const char> some, const DealtRows& rows, const Take& take) {
        const size_t step = kRowsAtOnce * rows.row_bytes();
        for (size_t at = 0; at < some.size(); at += step)
            take(&some[at], some.data() + std::min(at + step, some.size()));
    }

    static void count_larger_ends(std::span<const char> some, const DealtRows& given, size_t range,
                                  DegreeCounter& counter, Sent& sent, unsigned thread) {
        const uint64_t near = near_range(some, given, range);
        Buckets::Writer& writer = sent.writers[thread];
        std::array<uint32_t, kRowsAtOnce + kBufferSlack / sizeof(uint32_t)> kept{};
        for_each_step(some, given, [&](const char* row, const char* end) {
            const DealtRows rows = given;
            const DealtRows ends = sent.rows;
            size_t count = 0;
            for (; row != end; row += rows.row_bytes()) {
                const uint32_t other = rows.other_of(row);
                if (rows.range_of(other) == near) {
                    kept[count++] = other;
                } else {
                    ends.add(writer, other, 0);
                }
            }
            counter.count(thread,
                          {reinterpret_cast<const char*>(kept.data()), count * sizeof(uint32_t)},
                          sizeof(uint32_t));
        });
    }

    template <class AnySorter>
    void rank_undealt(EdgeRows::ByRange& dealt, AnySorter& sorter) {
        order_.replace(table_of(0), threads_);
        dealt.buckets.for_each<char>(
            0, readers_, Afterwards::kFree, [&](unsigned thread, auto some) {
                rank_rows(
                    some, dealt.rows, sorter.writer(thread),
                    [table = table_.data()](const DealtRows& rows, const char* row, Rank& other) {
                        __builtin_prefetch(table +
                                           rows.other_of(row + kRowsAhead * rows.row_bytes()));
                        other = table[rows.other_of(row)];
                        return true;
                    });
            });
    }

    void rank_in_ranges(EdgeRows::ByRange& dealt, Spool& degrees, Sorter& sorter) {
        Sent half_ranked(*this, numbered_.ordinals, numbered_.attributes.tail_bytes());
        for (size_t range = 0; range < ranges_; ++range) {
            move_table(Direction::kRead, range, degrees);
            degrees.read_ahead((range + 1) * range_size_ * sizeof(Rank),
                               range_size_ * sizeof(Rank));
            order_.replace(table_of(range), threads_);
            dealt.buckets.for_each<char>(
                range, readers_, Afterwards::kFree, [&](unsigned thread, auto some) {
                    rank_smaller_ends(some, dealt.rows, range, half_ranked, sorter, thread);
                });
            half_ranked.close(range);
            sorter.make_room_together(half_ranked.buckets.bytes_of(range) /
                                      half_ranked.rows.row_bytes());
            half_ranked.buckets.template for_each<char>(
                range, readers_, Afterwards::kFree, [&](unsigned thread, auto some) {
                    rank_rows(some, half_ranked.rows, sorter.writer(thread),
                              [](const DealtRows& rows, const char* row, Rank& other) {
                                  other = rows.other_of(row);
                                  return true;
                              });
                });
        }
    }

    void rank_smaller_ends(std::span<const char> some, const DealtRows& given, size_t range,
                           Sent& sent, Sorter& sorter, unsigned thread) {
        const auto rank_or_send = [table = table_.data(), near = near_range(some, given, range),
                                   half_ranked = sent.rows, &writer = sent.writers[thread]](
                                      const DealtRows& rows, const char* row, Rank& other) {
            const uint32_t ordinal = rows.other_of(row);
            if (rows.range_of(ordinal) == near) {
                other = table[rows.offset_in_range(ordinal)];
                return true;
            }
            char* after = half_ranked.add(writer, ordinal, table[rows.offset_of(row)]);
            if constexpr (Keys::kUseTails) {
                RowTail tail = rows.tail_of(row);
                tail.flags = reversed(tail.flags);
                store(after, tail);
            }
            return false;
        };
        rank_rows(some, given, sorter.writer(thread), rank_or_send);
    }

    // Sorts the rows for whose other end `find_other(rows, row, rank)` has a rank.
    template <class Writer, class FindOther>
    void rank_rows(std::span<const char> some, const DealtRows& given, Writer& writer,
                   const FindOther& given_finder) {
        std::array<typename Keys::Key, Keys::kMostPerRow * kRowsAtOnce> keys;
        uint64_t ranked = 0;
        uint64_t loops = 0;
        for_each_step(some, given, [&](const char* row, const char* end) {
            // Copies stay in registers.
            const DealtRows rows = given;
            const FindOther find_other = given_finder;
            const Keys maker = keys_;
            const uint32_t* table = table_.data();
            auto* to = keys.data();
            size_t finished = 0;
            size_t equal = 0;
            for (; row != end; row += rows.row_bytes()) {
                __builtin_prefetch(table + rows.offset_of(row + kRowsAhead * rows.row_bytes()));
                Rank other = 0;
                if (!find_other(rows, row, other)) continue;
                const Rank rank = table[rows.offset_of(row)];
                to = maker.put(to, rank, other, Keys::kUseTails ? rows.tail_of(row) : RowTail{});
                ++finished;
                equal += static_cast<size_t>(rank == other);
            }
            writer.add_all({keys.data(), to});
            ranked += finished;
            loops += equal;
        });
        workspace_.monitor().advance(ranked);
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
    Keys keys_;
    std::atomic<uint64_t> loops_ = 0;
};

}  // namespace

Orientation orient(NumberedRows rows, Workspace& workspace) {
    if (!rows.attributes.any()) return Orienter<PlainKeys>(rows, workspace).run();
    if (rows.attributes.tail_bytes() < sizeof(RowTail))
        return Orienter<ArcKeys<uint64_t>>(rows, workspace).run();
    return Orienter<ArcKeys<uint128_t>>(rows, workspace).run();
}

}  // namespace trilith
