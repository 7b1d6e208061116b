// Turns edge rows into G* with one external sort. Each stage leaves a value for the next:
//
//     numbered rows -> rows by range -> degrees -> ranks -> sorted keys -> G*
#pragma once

#include "graph/prepared_graph.h"
#include "prepare/arc_keys.h"
#include "prepare/event_keys.h"
#include "prepare/rank_vertices.h"
#include "storage/workspace.h"

namespace trilith {

struct Orientation {
    /// Among several peers, each has its part of every column, and the totals of the whole. A
    /// single one has no ids yet, and with times no lists.
    PreparedGraph graph;
    std::optional<UnorderedIds> ids;
    uint64_t own_rows;
};

Orientation orient(NumberedRows rows, Workspace& workspace);

/// Calls `sort` with the narrowest keys that hold what the rows carry.
template <class Sort>
PreparedGraph with_keys_of(const NumberedRows& rows, const Sort& sort) {
    const Attributes& carried = rows.attributes;
    if (carried.has_times)
        return carried.reads_values ? sort(EventKeys<WideKey>(rows))
                                    : sort(EventKeys<uint128_t>(rows));
    if (!carried.any()) return sort(PlainKeys(rows));
    return carried.tail_bytes() <= 1 ? sort(ArcKeys<uint64_t>(rows))
                                     : sort(ArcKeys<uint128_t>(rows));
}

}  // namespace trilith
