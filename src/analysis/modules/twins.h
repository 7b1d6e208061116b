// One round of twin merging, out of core. Vertices with the same open neighbourhood make a
// parallel module, and those with the same closed one a series module.
//
// Fingerprints propose the classes, and a count decides. Every edge lies inside a series class or
// between two classes that the quotient joins, so the edges are at most what those would hold if
// they were complete. The two numbers are equal exactly when every class is a module.
#pragma once

#include <optional>

#include "graph/prepared_graph.h"
#include "storage/work_phase.h"

namespace trilith {

struct Round {
    /// A class takes the place of its first vertex, so the order of ranks is kept.
    OrientedGraph quotient;
    Column<uint32_t> class_of;  ///< By vertex.
    Column<uint32_t> kinds;     ///< By class; ModuleKind::kNone for a class of one.
};

/// Gives nothing if fewer than `least_gain` vertices would go.
std::optional<Round> merge_twins(const OrientedGraph& graph, uint64_t least_gain,
                                 const WorkPhase& phase);

}  // namespace trilith
