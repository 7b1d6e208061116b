// The part of MGT's loop that both strategies share: a chunk is loaded, all threads meet it with
// blocks of cones, and the kernel's triangles go to the sink.
#pragma once

#include <atomic>

#include "triangles/list_plan.h"
#include "triangles/progress.h"

namespace trilith {

/// Which triangles are wanted.
struct Scope {
    RankRange pivots;
    /// The lists before it must have been checked.
    Rank first_cone = 0;
    /// The loop may stop early once it has found so many.
    uint64_t enough = UINT64_MAX;
    /// Ascending, and some may be equal. The cones from the first of these to the second are not
    /// read, nor those from the third to the fourth, and so on.
    std::vector<Rank> skipped_cones = {};
    /// Ascending. A chunk begins at each.
    std::span<const Rank> chunk_cuts = {};
};

class ChunkLoop {
public:
    ChunkLoop(const OrientedGraph& graph, const Scope& scope, const WorkPhase& phase,
              const KernelType& kernel, TriangleSink& sink);

    const OrientedGraph& graph() const { return graph_; }
    /// Its budget has what the loop has not taken yet.
    const WorkPhase& phase() const { return phase_; }
    const ListPlan& plan() const { return plan_; }
    const Needs& needs() const { return needs_; }
    const KernelType& kernel_type() const { return kernel_type_; }
    Rank first_cone() const { return scope_.first_cone; }
    /// Whether the Scope skips the cone. Bands are cut so that this holds for all their cones or
    /// none.
    bool skips(uint64_t cone) const {
        const std::vector<Rank>& bounds = scope_.skipped_cones;
        return (std::ranges::upper_bound(bounds, cone) - bounds.begin()) % 2 != 0;
    }
    /// The one that is loaded.
    const Chunk& chunk() const { return chunk_; }
    /// The wanted pivots, cut into chunks.
    const Bands& chunks() const { return chunks_; }
    /// Cuts them anew, before any is run, to take at most `bytes` each.
    void shrink_chunks(size_t bytes);
    /// A part of the memory that this has saved, for the strategy to keep.
    size_t spare_bytes() const { return (plan_.chunk.bytes - chunk_bytes_) / 8; }
    /// Starts reading lists, and their ids, that will be loaded soon.
    void read_ahead(Position from, Position to) const;
    uint64_t triangles() const { return triangles_; }
    bool has_enough() const { return triangles_ >= scope_.enough; }
    /// Whether no further block should be begun for now.
    bool pauses() const { return has_enough() || sink_.is_full(); }

    /// Loads a chunk and calls `meet`, which passes blocks to `process`. If `meet` pauses and
    /// returns false, the sink catches up in the chunk's memory and `meet` is called again.
    enum class Checked { kNotYet, kAlready };
    void run_chunk(Position from, Position to, Checked checked, const std::function<bool()>& meet);

    /// `load_notes`, if there is one, is called before the block's first triangle is handed on.
    void process(unsigned thread, const NotedBlock& block,
                 const std::function<void()>& load_notes = nullptr);

    /// For a caller that counts with kernels of its own. It does nothing once there are enough.
    void count_with(unsigned thread, const std::function<void(Matches&)>& count);
    void advance_past(const Block& block) const {
        if (phase_.monitor().wants_progress()) phase_.monitor().advance(rates_.of_block(block));
    }

    /// Frees the memory of the chunks for other work, until the next is run.
    void drop_chunk() { chunk_memory_ = {}; }
    /// Lets the sink finish what it has put off.
    void catch_up() {
        drop_chunk();
        sink_.catch_up(phase_.budget());
    }

private:
    struct alignas(kCacheLine) Worker {
        std::unique_ptr<Kernel> kernel;  // It is made for the first block.
        Matches matches;
        Buffer<uint32_t> counters;
        NotedBlock block;
        const std::function<void()>* load_notes = nullptr;
        bool has_triangles = false;
    };
    static Needs needs_of(const TriangleSink& sink, const OrientedGraph& graph);
    void load_chunk(Position from, Position to);
    void hand_on(unsigned thread);
    TakeSums sums_for(unsigned thread);

    const OrientedGraph& graph_;

    const KernelType& kernel_type_;
    TriangleSink& sink_;
    Needs needs_;
    WorkRates rates_{needs_};
    ListPlan plan_;
    WorkPhase phase_;
    Budget tables_;  // Of bands.
    size_t chunk_bytes_;
    Scope scope_;
    Bands chunks_;
    std::vector<Worker> workers_;
    Buffer<uint32_t> chunk_memory_;  // Kept from one chunk to the next, since fresh memory is slow.
    Chunk chunk_;
    std::atomic<uint64_t> triangles_ = 0;
};

}  // namespace trilith
