// --where in a prepared graph. The rows that pass are oriented anew, so that the graph is the same
// as if they alone had been read.
#pragma once

#include "graph/prepared_graph.h"
#include "prepare/numbered_rows.h"

namespace trilith {

struct FilteredRows {
    NumberedRows rows;
    uint64_t left_out;
};

/// The rows are the graph's events, or else its arcs or edges. Where those have records, the number
/// of each takes the place of its value.
FilteredRows rows_where(std::span<const std::string> conditions, const PreparedGraph& graph,
                        const WorkPhase& phase);
/// The same, but the rows themselves go to `take`.
FilteredRows rows_where(std::span<const std::string> conditions, const PreparedGraph& graph,
                        const WorkPhase& phase, const EdgeRows::TakeRows& take);

/// What its rows carry.
Attributes attributes_of(const PreparedGraph& graph);

}  // namespace trilith
