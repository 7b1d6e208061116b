// The first walk over the rows: it counts the degrees, from which the ranks follow.
//
// A vertex's degree is taken over the rows as they came, repeats included. Any order is exact, and
// this one bounds an out-list by sqrt(2 * rows); true degrees would cost a second sort.
#pragma once

#include "prepare/numbered_rows.h"
#include "prepare/rank_order.h"

namespace trilith {

/// The ids before they are put in rank order, which counting does not need.
struct UnorderedIds {
    Column<uint32_t> degrees;  ///< By ordinal.
    RankOrder order;           ///< It has given out no rank.
    std::optional<Ids> ids;
};

struct SampledRow {
    Pair ends;
    RowTail tail;
};
/// Keeps about one row in `stride`, of those that any thread offers it.
class RowSample {
public:
    explicit RowSample(uint64_t stride) : stride_(stride) {}

    void offer(std::span<const char> some, const DealtRows& rows, size_t range);
    std::vector<SampledRow> take() { return std::move(sampled_); }

private:
    uint64_t stride_;
    std::atomic<uint64_t> seen_ = 0;
    std::mutex mutex_;
    std::vector<SampledRow> sampled_;
};

/// Counts the degrees. The order stays empty unless these `are_all` the rows of the graph.
UnorderedIds rank_vertices(const NumberedRows& numbered, EdgeRows::ByRange& dealt,
                           const WorkPhase& phase, bool are_all, RowSample* sample);
/// The same for degrees that have been counted already.
UnorderedIds rank_by_degrees(Column<uint32_t> degrees, std::optional<Ids> ids);

/// The rank of each ordinal.
Column<Rank> ranks_of(const Column<uint32_t>& degrees, RankOrder order, Pages& pages);

/// It takes a pass over the degrees.
uint64_t ordinal_of_rank(const UnorderedIds& unordered, Rank rank);

Ids order_ids(const UnorderedIds& unordered, const WorkPhase& phase);

}  // namespace trilith
