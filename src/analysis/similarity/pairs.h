// The similarity of listed pairs of vertices, whether or not they are joined.
#pragma once

#include "analysis/similarity/measures.h"
#include "graph/prepared_graph.h"
#include "io/write/rows.h"

namespace trilith {

/// For each pair of `listed`: its common neighbours, and then the bits of each measure.
std::vector<Column<uint64_t>> measure_pairs(const Ids& listed,
                                            std::span<const Measure* const> measures,
                                            const PreparedGraph& graph, const WorkPhase& phase);

/// They keep their order.
void write_pair_rows(const Ids& listed, std::span<const Column<uint64_t>> figures, Rows& rows,
                     const WorkPhase& phase);

}  // namespace trilith
