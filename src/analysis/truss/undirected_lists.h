// Each vertex's neighbours on both sides, ascending, with the number that each edge has in G*.
// An Index is wide enough for twice the edges.
#pragma once

#include "graph/oriented_graph.h"
#include "storage/work_phase.h"

namespace trilith {

template <class Index>
struct [[gnu::packed]] Neighbour {
    Rank rank;
    Index edge;
};

struct UndirectedLists {
    uint64_t vertices;
    std::shared_ptr<Spool> offsets;  ///< An Index for each vertex, and one for the end.
    std::shared_ptr<Spool> neighbours;
};

/// Sorts the edges by their targets, and puts each vertex's after its out-list.
template <class Index>
UndirectedLists make_undirected_lists(const OrientedGraph& graph, const WorkPhase& phase);

/// An edge as a key that orders by its target, which is the end of higher degree.
constexpr uint128_t edge_key(Rank target, Rank cone, uint64_t edge) {
    return uint128_t{join(target, cone)} << 64 | edge;
}
constexpr Rank target_of(uint128_t key) { return static_cast<Rank>(key >> 96); }
constexpr Rank cone_of(uint128_t key) { return static_cast<Rank>(key >> 64); }
constexpr uint64_t number_of_edge(uint128_t key) { return static_cast<uint64_t>(key); }

}  // namespace trilith
