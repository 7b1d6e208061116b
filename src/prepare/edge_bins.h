// Puts the edges of a graph that fits in memory in order, in about half the time of a sort. The
// degrees tell beforehand how many edges a range of cones can have. So the edges are dealt into
// bins that each fit the processor's cache, where they are ordered by counting.
//
// It stands beside the general sort because of processors without AVX-512, where that takes a
// quarter longer to count a crawl, a mesh or a uniform graph.
#pragma once

#include <optional>

#include "extsort/sorted_sink.h"
#include "prepare/rank_order.h"
#include "scratch/workspace.h"

namespace trilith {

class EdgeBins {
public:
    /// Each thread has a chain of blocks for each bin. A block has a link to the one before, and
    /// then records: the last bytes of a number that has the cone above the target.
    struct Plan {
        std::vector<Rank> bounds;
        std::vector<uint16_t> bin_of_cell;
        size_t most_edges;  ///< Of a bin.
        std::vector<uint64_t> most_arena_edges;
        unsigned target_bits;
        size_t record_bytes;
        size_t block_bytes;
    };
    /// Empty if they would not fit `bytes`.
    static std::optional<Plan> plan(const RankOrder& order, uint64_t rows, size_t bytes,
                                    Workspace& workspace);

    /// Takes edges as join(cone, target), like the writer of a KeySorter.
    class alignas(kCacheLine) Writer {
    public:
        explicit Writer(EdgeBins& bins) : bins_(&bins), chains_(bins.plan_.bounds.size() - 1) {}

        void add_all(std::span<const uint64_t> edges);

    private:
        friend EdgeBins;
        struct Chain {
            char* next = nullptr;
            char* end = nullptr;  // Of its newest block, which leads to the older ones.
        };

        EdgeBins* bins_;
        std::vector<Chain> chains_;
    };

    EdgeBins(Plan plan, Threads threads);
    EdgeBins(const EdgeBins&) = delete;
    EdgeBins& operator=(const EdgeBins&) = delete;

    Writer& writer(unsigned thread) { return writers_[thread]; }
    /// Hands over the distinct edges in rising order.
    void drain(const SortedSink<uint64_t>& sink);

private:
    // Neighbouring bins share the memory for their blocks, which is freed after the last of them.
    struct Arena {
        Buffer<char> memory;
        std::atomic<size_t> used = 0;
    };
    void add_block(size_t bin, Writer::Chain& chain);
    std::span<uint64_t> gather(size_t bin, uint64_t* records) const;

    Plan plan_;
    Threads threads_;
    std::vector<Arena> arenas_;
    std::vector<Writer> writers_;
};

}  // namespace trilith
