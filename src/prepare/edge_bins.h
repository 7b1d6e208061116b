// The external sort of plain edges, which orders each edge only once. The degrees tell beforehand
// how many edges a range of cones can have, so the cones are cut into bins that suit the
// processor's cache. A run is a thread's edges grouped by bin. STXXL's loser tree merges the runs
// by bin, and each bin is then put in order.
//
// Where a bin might not fit in memory, as with a few huge hubs, KeySorter takes its place.
#pragma once

#include <optional>

#include "prepare/order_bin.h"
#include "prepare/rank_order.h"
#include "storage/sort/runs.h"
#include "storage/sort/sorted_sink.h"
#include "storage/work_phase.h"

namespace trilith {

class EdgeBins {
public:
    struct Plan {
        std::vector<Rank> bounds;
        std::vector<uint16_t> bin_of_cell;
        size_t most_edges;  ///< Of a bin.
        Rank most_cones;
        RecordShape record;
        size_t writer_bytes;
        size_t block_bytes;

        size_t bins() const { return bounds.size() - 1; }
    };

    /// Runs are formed in what the phase has left, and merged in `merging_bytes`. It will
    /// be given about that many rows, all of `cones`.
    static std::optional<Plan> plan(const RankOrder& order, uint64_t rows, const WorkPhase& phase,
                                    size_t merging_bytes, RankRange cones = {0, kNoRank});

    /// Takes edges as join(cone, target). It keeps a chain of blocks for each bin.
    class alignas(kCacheLine) Writer {
    public:
        explicit Writer(EdgeBins& bins);
        void add_all(std::span<const uint64_t> edges);

    private:
        friend EdgeBins;

        /// Offsets in `blocks_`: the room that its newest block has.
        struct Room {
            uint32_t next;
            uint32_t end;
        };
        struct Chain {
            uint32_t first_block;
            uint32_t blocks;
        };

        void add_block(size_t bin);
        void spill();

        EdgeBins* bins_;
        Budget budget_;
        Buffer<Room> rooms_;
        Buffer<Chain> chains_;
        Buffer<uint32_t> next_block_;
        Buffer<char> blocks_;
        uint32_t used_blocks_ = 0;
    };

    EdgeBins(Plan plan, WorkPhase phase);
    EdgeBins(const EdgeBins&) = delete;
    EdgeBins& operator=(const EdgeBins&) = delete;

    Writer& writer(unsigned thread) { return writers_[thread]; }

    /// Hands over the distinct edges in rising order, in all that the phase has left.
    void drain(const SortedSink<uint64_t>& sink);

private:
    Plan plan_;
    WorkPhase phase_;
    StoredRuns stored_;
    std::vector<std::atomic<uint64_t>> bytes_of_bin_;
    std::vector<Writer> writers_;
};

}  // namespace trilith
