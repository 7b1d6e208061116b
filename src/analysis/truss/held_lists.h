// The first vertices' undirected lists, in memory.
//
// Where all of them fit, they are filled straight from G*, without the sort and the scratch space
// that stored lists take. That saves a fifth or more of the decomposition of a crawl or a mesh.
#pragma once

#include "analysis/truss/undirected_lists.h"
#include "storage/sparse_access.h"

namespace trilith {

/// Both arrays lie in Buffers.
template <class Index>
struct NeighbourList {
    const Rank* ranks;
    const Index* edges;
    uint32_t size;
};

template <class Index>
struct ListEntries {
    ListEntries() = default;
    ListEntries(const Budget& budget, size_t size, Use use)
        : ranks(budget, size, use), edges(budget, size, use) {}

    void put(uint64_t first, std::span<const Neighbour<Index>> entries) const {
        Rank* __restrict to_ranks = &ranks[first];
        Index* __restrict to_edges = &edges[first];
        for (size_t i = 0; i < entries.size(); ++i) {
            to_ranks[i] = entries[i].rank;
            to_edges[i] = entries[i].edge;
        }
    }
    NeighbourList<Index> list(Extent extent) const {
        return {&ranks[extent.first], &edges[extent.first], narrow(extent.size())};
    }

    Buffer<Rank> ranks;
    Buffer<Index> edges;
};

template <class Index>
struct HeldLists {
    /// The lists that are held are those of the ranks before this.
    uint64_t end = 0;
    Buffer<Index> offsets;  ///< Of all vertices, or of none.
    ListEntries<Index> entries;
};

/// As many lists as have at most `most_entries` together.
template <class Index>
HeldLists<Index> load_first_lists(const UndirectedLists& stored, size_t most_entries,
                                  const Budget& budget, Threads threads);

/// The least memory in which all lists can be made.
template <class Index>
uint64_t bytes_to_make_all_lists(const GraphShape& graph);

template <class Index>
HeldLists<Index> make_all_lists(const OrientedGraph& graph, const WorkPhase& phase);

}  // namespace trilith
