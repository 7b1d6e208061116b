// Scans a graph's lists together with what some columns hold for both ends of each edge.
#pragma once

#include "graph/lists.h"
#include "storage/work_phase.h"

namespace trilith {

/// What one column holds for a band.
struct Gathered {
    std::span<const uint32_t> of_cones;    ///< By rank, from the band's first.
    std::span<const uint32_t> of_targets;  ///< By position.

    /// Calls `take(cone, target, entry of the cone, entry of the target)` for each edge of the
    /// band.
    template <class Take>
    void for_each_edge(const Lists& band, const Take& take) const {
        for (Rank cone = band.first; cone < band.end; ++cone) {
            const uint32_t of_cone = of_cones[cone - band.first];
            for (uint32_t at = band.begin_of(cone); at < band.end_of(cone); ++at)
                take(cone, band.targets[at], of_cone, of_targets[at]);
        }
    }
};

using TakeGathered = std::function<void(unsigned thread, const Lists&, std::span<const Gathered>)>;

void for_each_gathered_band(const OrientedGraph& graph,
                            const std::vector<Column<uint32_t>>& columns, const WorkPhase& phase,
                            const TakeGathered& take);

}  // namespace trilith
