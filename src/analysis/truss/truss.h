// Truss decomposition by peeling. The edges of least support go first, and each takes its triangles
// with it. An edge that goes at level s, with that many triangles left, has the truss s + 2.
//
// The chunk loop counts the supports. Where much goes at once, G* is filtered and they are counted
// again; otherwise a Peeler follows the single edges. G* is also filtered whenever half of it has
// gone, so a graph that does not fit soon does.
#pragma once

#include "storage/workspace.h"
#include "triangles/listing.h"

namespace trilith {

struct Trusses {
    uint64_t triangles = 0;
    /// For each edge of G*.
    Column<uint32_t> of_edges;
    std::vector<TrussLevel> histogram;
};

Trusses decompose_into_trusses(const OrientedGraph& graph, Lister& lister, Workspace& workspace);

struct Truss {
    std::optional<uint64_t> triangles;  ///< Of the whole graph.
    /// It has the ranks of the graph, as far as they are needed.
    OrientedGraph lists;
};

Truss find_truss(const OrientedGraph& graph, uint64_t k, Lister& lister, Workspace& workspace);

}  // namespace trilith
