// Consecutive out-lists of G*, brought into memory.
#pragma once

#include <functional>

#include "base/parallel.h"
#include "graph/oriented_graph.h"

namespace trilith {

/// The first and the last list may be cut short.
struct Lists {
    Rank first = 0;
    Rank end = 0;
    uint64_t first_edge = 0;
    const uint32_t* offsets = nullptr;  ///< One more than there are lists.
    std::span<const Rank> targets;

    uint32_t begin_of(Rank vertex) const { return offsets[vertex - first]; }
    uint32_t end_of(Rank vertex) const { return offsets[vertex - first + 1]; }
    std::span<const Rank> of(Rank vertex) const {
        return {targets.data() + begin_of(vertex), targets.data() + end_of(vertex)};
    }
};

class alignas(kCacheLine) ListsBuffer {
public:
    ListsBuffer(size_t lists, size_t edges) : offsets_(lists + 1), targets_(edges) {}

    /// Reads the edges [from.edge, to.edge) of the lists [from.vertex, to.vertex).
    Lists load(const OrientedGraph& graph, Position from, Position to, unsigned threads = 1);

private:
    Buffer<uint32_t> offsets_;
    Buffer<Rank> targets_;
};

/// Throws unless the lists ascend and point to smaller ranks. Lists of our own making are trusted.
void check_lists(const OrientedGraph& graph, const Lists& lists, unsigned threads = 1);

/// Cuts G*, from `first` on, into bands of whole lists; `edges` must hold the longest. Band i is
/// [result[i], result[i + 1]).
std::vector<Position> cut_into_bands(const OrientedGraph& graph, Rank first, size_t lists,
                                     size_t edges);

/// The band that holds `cone`.
size_t band_of(const std::vector<Position>& bands, uint64_t cone);

/// Passes all of G* to `take(thread, lists)`, in bands of about `bytes`; in order on one thread.
void for_each_band(const OrientedGraph& graph, unsigned threads, size_t bytes,
                   const std::function<void(unsigned, const Lists&)>& take);

}  // namespace trilith
