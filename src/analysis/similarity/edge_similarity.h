// The similarity of the two ends of each edge of G*.
#pragma once

#include "analysis/similarity/measures.h"
#include "triangles/listing.h"
#include "triangles/rows/edge_rows.h"

namespace trilith {

/// The degrees of the two ends of each edge.
struct EndDegrees {
    /// A peer has those of the edges that it reads as cones.
    EndDegrees(const OrientedGraph& graph, const WorkPhase& phase, const Portion& portion = {});

    /// Calls `take(at, cone, its degree, degree of the target)` for each edge of the band.
    template <class Take>
    void for_each(const Lists& band, const Take& take) const {
        ColumnReader<uint32_t> cones(of_vertices);
        std::array<uint32_t, kColumnBlock> targets;
        Rank cone = band.first;
        for (size_t first = 0; first < band.targets.size(); first += targets.size()) {
            const size_t end = std::min(first + targets.size(), band.targets.size());
            of_targets.read(band.first_edge + first, {targets.data(), end - first});
            for (size_t at = first; at < end;) {
                while (band.end_of(cone) <= at) ++cone;
                const uint32_t degree = cones[cone];
                for (const size_t stop = std::min<size_t>(band.end_of(cone), end); at < stop; ++at)
                    take(at, cone, degree, targets[at - first]);
            }
        }
    }

    std::array<Position, 2> share;
    Column<uint32_t> of_vertices;
    Column<uint32_t> of_targets;
};

/// The figures are the bits of doubles. They take the counts for the triangles on each edge.
std::vector<EdgeFigure> measure_edges(std::span<const Measure* const> measures,
                                      const OrientedGraph& graph, Lister& lister,
                                      const Portion& portion, const WorkPhase& phase);

}  // namespace trilith
