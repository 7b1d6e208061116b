// The similarity of the two ends of each edge of G*.
#pragma once

#include "analysis/similarity/measures.h"
#include "triangles/listing.h"
#include "triangles/rows/edge_rows.h"

namespace trilith {

/// The figures are the bits of doubles. They take the counts for the triangles on each edge.
std::vector<EdgeFigure> measure_edges(std::span<const Measure* const> measures,
                                      const OrientedGraph& graph, Lister& lister,
                                      const Portion& portion, const WorkPhase& phase);

}  // namespace trilith
