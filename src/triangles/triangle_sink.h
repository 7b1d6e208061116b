// What consumes the triangles of the chunk loop. The default one needs only their number.
#pragma once

#include "triangles/fans.h"

namespace trilith {

/// What a sink must be told of each cone, apart from its out-list.
enum class Note { kNothing, kRank, kId, kFirstEdge };

struct Needs {
    Detail detail = Detail::kCount;
    Note note = Note::kNothing;
    /// With Note::kId: the ids that cones carry, and that a chunk holds for its pivots.
    const Ids* ids = nullptr;
    /// Asks for counters beside the edges of blocks.
    bool counters = false;
    unsigned most_threads = UINT32_MAX;
    /// Those whose cells are wanted beside the edges of blocks and chunks.
    EdgeColumns columns = {};
    bool chunk_counters = false;
    Summed summed = Summed::kNot;
    /// The 32-bit words of each counter.
    unsigned counter_words = 1;
    bool chunk_has_cells = true;

    EdgeColumns chunk_columns() const { return chunk_has_cells ? columns : EdgeColumns(); }
    size_t counter_bytes() const { return counter_words * sizeof(uint32_t); }
};

class TriangleSink {
public:
    TriangleSink() = default;
    TriangleSink(const TriangleSink&) = delete;
    TriangleSink& operator=(const TriangleSink&) = delete;
    virtual ~TriangleSink() = default;

    virtual Needs needs() const { return {}; }

    // On all threads. A block without triangles is not mentioned.
    virtual void take(unsigned /*thread*/, const Fans& /*fans*/) {}
    /// These two are for a sink that has said what it sums by; see TakeSums.
    virtual void take_sum(unsigned /*thread*/, Rank /*vertex*/, uint64_t /*triangles*/) {}
    virtual void take_sums(unsigned /*thread*/, const Chunk& /*chunk*/, Rank /*pivot*/,
                           std::span<const uint32_t> /*triangles*/) {}
    virtual void end_block(unsigned /*thread*/, const NotedBlock& /*block*/) {}
    /// A sink may put work off, in scratch space. Once it is full, no further block is begun until
    /// it has caught up.
    virtual bool is_full() const { return false; }

    // With no other thread running.
    virtual void end_chunk(const Chunk& /*chunk*/) {}
    /// Whether to catch up between two chunks, though it is not full.
    virtual bool catches_up_every_chunk() const { return false; }
    /// No chunk is loaded, and it may use that memory.
    virtual void catch_up(const Budget& /*budget*/) {}
};

}  // namespace trilith
