// Measures the chunk loop's progress by its work. Edges would mislead: the first lists are those
// of the hubs, and have most of the triangles.
#pragma once

#include "graph/oriented_graph.h"
#include "storage/work_phase.h"
#include "triangles/triangle_sink.h"

namespace trilith {

/// In the time that scanning an edge takes.
struct WorkRates {
    explicit WorkRates(const Needs& needs);

    uint64_t of_block(const Block& block) const;

    static constexpr uint64_t kVisit = 6;
    uint64_t probes_per_unit;
    uint64_t triangle;
};

/// Begins the phase, and expects the work that a sample of the edges shows for those pivots. The
/// strategy adds that of its scans.
void begin_listing(const OrientedGraph& graph, RankRange pivots, const Needs& needs,
                   Monitor& monitor);

}  // namespace trilith
