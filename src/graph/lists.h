// Consecutive out-lists of G*, brought into memory.
#pragma once

#include <functional>
#include <mutex>

#include "graph/ids.h"
#include "graph/oriented_graph.h"
#include "runtime/parallel.h"

namespace trilith {

/// The out-lists of the ranks [first, end).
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

    /// Calls `take(cone, target, edge)`, where the last is the edge's place in G*.
    template <class Take>
    void for_each_edge(const Take& take) const {
        uint64_t edge = first_edge;
        for (Rank cone = first; cone < end; ++cone) {
            for (const Rank target : of(cone)) take(cone, target, edge++);
        }
    }
};

/// Reads the lists between two positions into `room`, which must lie in a Buffer. They take a word
/// for each edge, one for each list, and one more.
Lists load_lists(const OrientedGraph& graph, Position from, Position to, std::span<uint32_t> room,
                 Threads threads = {});

class alignas(kCacheLine) ListsBuffer {
public:
    ListsBuffer(const Budget& budget, size_t lists, size_t edges)
        : words_(budget, lists + 1 + edges) {}

    /// Valid until the next call.
    Lists load(const OrientedGraph& graph, Position from, Position to) {
        return load_lists(graph, from, to, words_);
    }

private:
    Buffer<uint32_t> words_;
};

/// Throws unless the lists ascend and point to smaller ranks. Lists of our own making are trusted.
void check_lists(const OrientedGraph& graph, const Lists& lists, Threads threads = {});

/// Starts reading lists that will be loaded soon.
void read_ahead(const OrientedGraph& graph, Position from, Position to);

/// How large a band, a run of consecutive lists, may be. One list is always allowed.
struct BandLimits {
    size_t lists;
    size_t edges;
    /// Optional: a limit on the weighted sum of its lists, its edges and the bytes of its names.
    uint64_t bytes = UINT64_MAX;
    size_t per_list = 0;
    size_t per_edge = 0;
    const Ids* ids = nullptr;
    /// Optional: a further test, of the numbers of lists and edges.
    std::function<bool(uint64_t, uint64_t)> allows = nullptr;
    /// Ascending. A band begins at each of these ranks.
    std::span<const Rank> cuts = {};
};

/// Cuts bands as they are wanted, since a table of them would grow with the graph.
class BandCutter {
public:
    BandCutter(const OrientedGraph& graph, RankRange ranks, const BandLimits& limits);

    /// Where the next band begins.
    Position position() const { return position_; }
    bool is_done() const { return position_.vertex >= end_; }
    /// Returns the end of the next band.
    Position cut();

    /// Passes on bands until `pauses(position)` holds, but at least one. They are begun in order.
    void run(Threads threads, const std::function<bool(Position)>& pauses,
             const std::function<void(unsigned thread, Position from, Position to)>& take);

private:
    const OrientedGraph& graph_;
    BandLimits limits_;
    bool has_names_;
    ColumnReader<uint64_t> offsets_;
    ColumnReader<uint64_t> name_starts_;
    Position position_;
    uint64_t end_;
};

/// Band i is [bands[i], bands[i + 1]).
using Bands = std::vector<Position>;

Bands cut_into_bands(const OrientedGraph& graph, RankRange ranks, const BandLimits& limits);

/// The band that holds `cone`.
size_t band_of(const Bands& bands, uint64_t cone);

/// Passes those lists to `take(thread, lists)`, in bands of about `bytes`; in order on one thread.
void for_each_band(const OrientedGraph& graph, Threads threads, const Budget& budget, size_t bytes,
                   const std::function<void(unsigned, const Lists&)>& take,
                   RankRange cones = {0, UINT32_MAX});

/// So many runs of lists that have about as many edges.
Bands cut_into_shares(const OrientedGraph& graph, size_t count);

}  // namespace trilith
