#include "prepare/rank_rows.h"

#include "prepare/arc_keys.h"
#include "prepare/event_keys.h"

namespace trilith {
namespace {

template <class Keys>
class RowRanker {
public:
    using Sorter = const KeyInlet<typename Keys::Key>;

    RowRanker(RangeWalk& walk, const Keys& keys, Sorter& sorter, const WorkPhase& phase)
        : walk_(walk), keys_(keys), sorter_(sorter), phase_(phase) {}

    uint64_t run(const Column<uint32_t>& entries, std::optional<RankOrder> order) {
        for (size_t range = walk_.first_range(); range < walk_.ranges(); ++range) {
            walk_.load_table(range, entries);
            if (order) order->replace(walk_.used_table_of(range), phase_.threads());
            walk_.for_own_rows(range, Afterwards::kFree, [&](unsigned thread, auto some) {
                walk_.are_undealt() ? rank_both_ends(some, thread)
                                    : rank_smaller_ends(some, range, thread);
            });
            const uint64_t sent = walk_.close(range);
            if (sorter_.make_room_together) sorter_.make_room_together(sent);
            walk_.for_sent_rows(range, [&](unsigned thread, auto some) {
                rank_rows(some, walk_.sent_rows(), thread,
                          [](const DealtRows& rows, const char* row, Rank& other) {
                              other = rows.other_of(row);
                              return true;
                          });
            });
        }
        return loops_;
    }

private:
    const uint32_t* table() const { return walk_.table_of(0).data(); }

    void rank_both_ends(std::span<const char> some, unsigned thread) {
        rank_rows(some, walk_.rows(), thread,
                  [table = table(), ahead = RangeWalk::bytes_ahead(walk_.rows())](
                      const DealtRows& rows, const char* row, Rank& other) {
                      __builtin_prefetch(table + rows.other_of(row + ahead));
                      other = table[rows.other_of(row)];
                      return true;
                  });
    }

    void rank_smaller_ends(std::span<const char> some, size_t range, unsigned thread) {
        const auto rank_or_send = [table = table(), near = walk_.near_range(some, range),
                                   half_ranked = walk_.sent_rows(), &sender = walk_.sender(thread)](
                                      const DealtRows& rows, const char* row, Rank& other) {
            const uint32_t ordinal = rows.other_of(row);
            if (rows.range_of(ordinal) == near) {
                other = table[rows.offset_in_range(ordinal)];
                return true;
            }
            char* after = half_ranked.add(sender, ordinal, table[rows.offset_of(row)]);
            if constexpr (Keys::kUseTails) {
                RowTail tail = rows.tail_of(row);
                tail.flags = reversed(tail.flags);
                store(after, tail);
            }
            return false;
        };
        rank_rows(some, walk_.rows(), thread, rank_or_send);
    }

    // Sorts the rows for whose other end `find_other(rows, row, rank)` has a rank.
    template <class FindOther>
    void rank_rows(std::span<const char> some, const DealtRows& given, unsigned thread,
                   const FindOther& given_finder) {
        std::array<typename Keys::Key, Keys::kMostPerRow * RangeWalk::kRowsAtOnce> keys;
        uint64_t ranked = 0;
        uint64_t loops = 0;
        RangeWalk::for_each_step(some, given, [&](const char* row, const char* end) {
            // Copies stay in registers.
            const DealtRows rows = given;
            const FindOther find_other = given_finder;
            const Keys maker = keys_;
            const uint32_t* ranks = table();
            const size_t ahead = RangeWalk::bytes_ahead(rows);
            auto* to = keys.data();
            size_t finished = 0;
            size_t equal = 0;
            for (; row != end; row += rows.row_bytes()) {
                __builtin_prefetch(ranks + rows.offset_of(row + ahead));
                Rank other = 0;
                if (!find_other(rows, row, other)) continue;
                const Rank rank = ranks[rows.offset_of(row)];
                to = maker.put(to, rank, other, Keys::kUseTails ? rows.tail_of(row) : RowTail{});
                ++finished;
                equal += static_cast<size_t>(rank == other);
            }
            sorter_.add(thread, {keys.data(), to});
            ranked += finished;
            loops += equal;
        });
        phase_.monitor().advance(ranked);
        loops_ += loops;
    }

    RangeWalk& walk_;
    Keys keys_;
    Sorter& sorter_;
    const WorkPhase& phase_;
    std::atomic<uint64_t> loops_ = 0;
};

}  // namespace

template <class Keys>
uint64_t RankRows<Keys>::into(const KeyInlet<typename Keys::Key>& sorter, RangeWalk& walk,
                              const Keys& keys, const Column<uint32_t>& entries,
                              std::optional<RankOrder> order, const WorkPhase& phase) {
    return RowRanker(walk, keys, sorter, phase).run(entries, std::move(order));
}

template struct RankRows<PlainKeys>;
template struct RankRows<ArcKeys<uint64_t>>;
template struct RankRows<ArcKeys<uint128_t>>;
template struct RankRows<EventKeys<uint128_t>>;
template struct RankRows<EventKeys<WideKey>>;

}  // namespace trilith
