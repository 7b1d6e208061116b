// A row is counted at the range of its smaller end, and its other end is sent on to be counted. One
// whose ends lie in one range need not be, which spares most rows of a graph with locality.
#include "prepare/rank_vertices.h"

#include "prepare/degree_counter.h"
#include "prepare/range_walk.h"

namespace trilith {
namespace {

void count_larger_ends(std::span<const char> some, RangeWalk& walk, size_t range,
                       DegreeCounter& counter, unsigned thread) {
    const uint64_t near = walk.near_range(some, range);
    Buckets::Writer& sender = walk.sender(thread);
    std::array<uint32_t, RangeWalk::kRowsAtOnce + kBufferSlack / sizeof(uint32_t)> kept{};
    RangeWalk::for_each_step(some, walk.rows(), [&](const char* row, const char* end) {
        // Copies stay in registers.
        const DealtRows rows = walk.rows();
        const DealtRows ends = walk.sent_rows();
        size_t count = 0;
        for (; row != end; row += rows.row_bytes()) {
            const uint32_t other = rows.other_of(row);
            if (rows.range_of(other) == near) {
                kept[count++] = other;
            } else {
                ends.add(sender, other, 0);
            }
        }
        counter.count(thread,
                      {reinterpret_cast<const char*>(kept.data()), count * sizeof(uint32_t)},
                      sizeof(uint32_t));
    });
}

}  // namespace

void RowSample::offer(std::span<const char> some, const DealtRows& rows, size_t range) {
    const uint64_t count = some.size() / rows.row_bytes();
    const uint64_t first = seen_.fetch_add(count);
    for (uint64_t step = first / stride_; step * stride_ < first + count; ++step) {
        const uint64_t at = step * stride_ + scramble(step) % stride_ - first;
        if (at >= count) continue;
        const char* row = &some[at * rows.row_bytes()];
        const std::lock_guard lock(mutex_);
        sampled_.push_back(
            {{narrow((range << rows.range_bits()) + rows.offset_of(row)), rows.other_of(row)},
             rows.has_tails() ? rows.tail_of(row) : RowTail()});
    }
}

Column<Rank> ranks_of(const Column<uint32_t>& degrees, RankOrder order, Pages& pages) {
    ColumnWriter<Rank> ranks(pages);
    const SmallBuffer<uint32_t, 8 * kColumnBlock> some;
    for_each_piece({}, degrees.size(), some.size(), [&](unsigned, uint64_t first, size_t count) {
        degrees.read(first, some.first(count));
        order.replace(some.first(count), {});
        ranks.append(some.first(count));
    });
    return ranks.finish();
}

UnorderedIds rank_by_degrees(Column<uint32_t> degrees, std::optional<Ids> ids) {
    RankOrder order;
    const SmallBuffer<uint32_t, 8 * kColumnBlock> some;
    for_each_piece({}, degrees.size(), some.size(), [&](unsigned, uint64_t first, size_t count) {
        degrees.read(first, some.first(count));
        order.count(some.first(count), {});
    });
    order.close();
    return {std::move(degrees), std::move(order), std::move(ids)};
}

UnorderedIds rank_vertices(const NumberedRows& numbered, EdgeRows::ByRange& dealt,
                           const WorkPhase& phase, bool are_all, RowSample* sample) {
    RangeWalk walk(dealt, numbered, 1, 0, phase);
    const size_t row_bytes = walk.rows().row_bytes();
    const auto degrees = std::make_shared<Spool>(phase.pages());
    DegreeCounter counter(walk.table_of(0), walk.rows().range_bits(), phase,
                          numbered.rows->size() / (walk.ranges() - walk.first_range()));
    if (walk.ranges() == 1) walk.read_on(counter.useful_threads());
    RankOrder order;
    for (size_t range = walk.first_range(); range < walk.ranges(); ++range) {
        if (range > walk.first_range()) counter.clear();
        walk.for_own_rows(range, Afterwards::kKeep, [&](unsigned thread, auto some) {
            counter.count(thread, some, row_bytes);
            if (sample != nullptr) sample->offer(some, walk.rows(), range);
            if (walk.are_undealt()) {
                counter.count(thread, some.subspan(sizeof(uint32_t)), row_bytes);
            } else {
                count_larger_ends(some, walk, range, counter, thread);
            }
            phase.monitor().advance(some.size() / row_bytes);
        });
        walk.close(range);
        walk.for_sent_rows(range, [&](unsigned thread, auto ends) {
            counter.count(thread, ends, walk.sent_rows().row_bytes());
        });
        const auto table = walk.used_table_of(range);
        counter.finish_range(walk.table_of(range).size() - table.size());
        if (are_all) order.count(table, phase.threads());
        walk.store_table(range, *degrees);
    }
    order.close();
    return {walk.stored_column(degrees), std::move(order), numbered.ids};
}

}  // namespace trilith
