// Adds up triangles by vertex or by edge, where only their ranks are known.
#pragma once

#include "storage/work_phase.h"
#include "triangles/portion.h"

namespace trilith {

/// Counts so many triangles for those vertices. All threads may call it.
using Credit = std::function<void(unsigned thread, std::array<Rank, 3> ranks, uint64_t triangles)>;
/// Finds the triangles with what the phase has left.
using GiveCredits = std::function<void(const Credit&)>;

// Among peers, each gets the sums of its share.
Column<uint64_t> credit_vertices(uint64_t vertices, Cluster& cluster, const WorkPhase& phase,
                                 const GiveCredits& give);
/// For each edge of G*.
Column<uint64_t> credit_edges(const OrientedGraph& graph, const Portion& portion,
                              const WorkPhase& phase, const GiveCredits& give);

}  // namespace trilith
