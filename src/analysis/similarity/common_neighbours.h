// Finds the common neighbours of any pairs of vertices, as MGT finds triangles: a chunk of pairs is
// held against a scan of G*. For a pair x >= y, a common neighbour z lies in one of three places:
//
//     z < y       z is in the lists of both x and y
//     y < z < x   z is in the list of x, and y in that of z
//     x < z       both x and y are in the list of z
//
// Only out-lists are read, so a pair of hubs costs no more than any other.
#pragma once

#include "analysis/passes/edge_ends.h"
#include "analysis/similarity/measures.h"
#include "graph/oriented_graph.h"
#include "storage/work_phase.h"

namespace trilith {

struct CommonNeighbours {
    uint32_t count;
    uint32_t are_joined;
    uint64_t weight;
};

/// What is needed to add up the weights of neighbours.
struct Weighing {
    NeighbourWeights weights;
    EdgeEnds<uint32_t> degrees;
};

/// `pairs` are join(x, y), ascending and distinct. `weighing` may be null.
Column<CommonNeighbours> find_common_neighbours(const OrientedGraph& graph,
                                                const Column<uint64_t>& pairs,
                                                const Weighing* weighing, const WorkPhase& phase);

}  // namespace trilith
