// What a column over the vertices holds for the two ends of each edge of G*. The targets' entries
// are stored in the order of the edges, so that a scan needs no random read.
#pragma once

#include "graph/lists.h"
#include "storage/compose.h"

namespace trilith {

template <class T>
struct EdgeEnds {
    /// It serves only the edges [first, end), if those are given.
    EdgeEnds(const OrientedGraph& graph, Column<T> by_rank, const WorkPhase& phase,
             uint64_t first = 0, uint64_t end = UINT64_MAX)
        : of_vertices(std::move(by_rank)),
          of_targets(placed_at(first,
                               compose(part_of(graph.targets, first, std::min(end, graph.edges())),
                                       of_vertices, phase),
                               graph.edges())) {}

    /// Calls `take(at, cone, its entry, entry of the target)` for each edge of the band.
    template <class Take>
    void for_each(const Lists& band, const Take& take) const {
        ColumnReader<T> cones(of_vertices);
        std::array<T, kColumnBlock> targets;
        Rank cone = band.first;
        for (size_t first = 0; first < band.targets.size(); first += targets.size()) {
            const size_t end = std::min(first + targets.size(), band.targets.size());
            of_targets.read(band.first_edge + first, {targets.data(), end - first});
            for (size_t at = first; at < end;) {
                while (band.end_of(cone) <= at) ++cone;
                const T of_cone = cones[cone];
                for (const size_t stop = std::min<size_t>(band.end_of(cone), end); at < stop; ++at)
                    take(at, cone, of_cone, targets[at - first]);
            }
        }
    }

    Column<T> of_vertices;
    Column<T> of_targets;
};

}  // namespace trilith
