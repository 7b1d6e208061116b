// Counts triangles by edge and by vertex. The chunk loop adds them up in counters beside the edges
// of each block and chunk, so nothing is ever stored for a single triangle.
#pragma once

#include "listing/listing.h"

namespace trilith {

/// The triangles on each edge of G*, in its order.
ListingResult tally_edges(const OrientedGraph& graph, Lister& lister, size_t bytes);

/// By rank.
struct VertexTally {
    uint64_t total_triangles;
    Column<uint32_t> degrees;
    Column<uint64_t> triangles;
};
VertexTally tally_vertices(const OrientedGraph& graph, Lister& lister, size_t bytes);

/// The pairs of a vertex's neighbours.
constexpr uint64_t wedges_at(uint64_t degree) { return degree * (degree - 1) / 2; }

inline double clustering_of(uint64_t degree, uint64_t triangles) {
    return degree < 2 ? 0 : static_cast<double>(triangles) / static_cast<double>(wedges_at(degree));
}

Stats summarise(const Totals& totals, const VertexTally& tally);

}  // namespace trilith
