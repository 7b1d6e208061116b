// The similarity of the two ends of each edge of G*.
#pragma once

#include "analysis/similarity/measures.h"
#include "triangles/listing.h"

namespace trilith {

/// For each edge, join(the degree of its cone, that of its target).
Column<uint64_t> degrees_of_ends(const OrientedGraph& graph, const Column<uint32_t>& degrees,
                                 const WorkPhase& phase);

/// A column for each measure, with the bits of doubles. `supports` are the triangles on each edge.
std::vector<Column<uint64_t>> measure_edges(std::span<const Measure* const> measures,
                                            const OrientedGraph& graph,
                                            const Column<uint32_t>& supports, Lister& lister,
                                            const WorkPhase& phase);

}  // namespace trilith
