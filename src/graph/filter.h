// The one filter of G*. It makes a smaller graph with the same ranks.
#pragma once

#include "graph/lists.h"
#include "storage/work_phase.h"

namespace trilith {

/// Bytes beside each edge, which stay beside those that are kept.
struct CarriedCells {
    std::shared_ptr<const Storage> storage;
    size_t bytes_per_edge;  ///< 0, 1, 4, 8 or 16.
};

struct FilteredGraph {
    /// Up to the last rank that has an edge.
    OrientedGraph used() const { return lists.before(used_ranks); }

    OrientedGraph lists;
    Rank used_ranks;
    std::vector<std::shared_ptr<Spool>> carried;
};

/// Sets a byte to 1 for each edge of the band that is to stay, and else to 0. All threads call it.
using JudgeEdges = std::function<void(const Lists& band, std::span<uint8_t> keeps)>;

FilteredGraph filter_edges(const OrientedGraph& graph, const std::vector<CarriedCells>& carried,
                           const WorkPhase& phase, const JudgeEdges& judge);

}  // namespace trilith
