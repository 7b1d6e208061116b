// What consumes the triangles of the chunk loop. The default one needs only their number.
#pragma once

#include "graph/edge_columns.h"
#include "kernel/kernel.h"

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
};

/// The pivot edges in memory.
struct Chunk : Lists {
    IdTable ids;
    std::span<uint32_t> counters;
    Cells cells = {};
};

/// A block, with the notes of its cones.
struct NotedBlock : Block {
    /// They start as zeros, and the sink leaves them so.
    std::span<uint32_t> counters;
    /// The lists of a block that was scanned. Null for one that was dealt, whose cones each have
    /// their note at their place among the targets.
    const Lists* band = nullptr;
    const IdTable* band_ids = nullptr;
    const Cells* band_cells = nullptr;
    size_t id_width = 0;

    /// They begin with the cone's first edge. Those of a dealt cone come after its list.
    Cells cells_of(const Cone& cone, size_t value_bytes) const {
        if (band != nullptr)
            return {band_cells->arcs + cone.begin, band_cells->values + cone.begin * value_bytes};
        const auto* values = reinterpret_cast<const char*>(targets.data() + cone.end);
        return {reinterpret_cast<const uint8_t*>(values + (cone.end - cone.begin) * value_bytes),
                values};
    }

    Rank rank_of(const Cone& cone) const {
        return band != nullptr ? band->first + cone.place : targets[cone.place];
    }
    uint64_t first_edge_of(const Cone& cone) const {
        return band != nullptr ? band->first_edge + cone.begin
                               : load<uint64_t>(&targets[cone.place]);
    }
    uint32_t narrow_id_of(const Cone& cone) const {
        return band != nullptr ? band_ids->narrow_ids()[band->first + cone.place]
                               : targets[cone.place];
    }
    /// A dealt name comes after its length.
    std::string_view id_of(const Cone& cone) const {
        if (band != nullptr) return (*band_ids)[band->first + cone.place];
        const Rank* note = &targets[cone.place];
        if (id_width != 0) return {reinterpret_cast<const char*>(note), id_width};
        return {reinterpret_cast<const char*>(note + 1), *note};
    }
};

class TriangleSink {
public:
    TriangleSink() = default;
    TriangleSink(const TriangleSink&) = delete;
    TriangleSink& operator=(const TriangleSink&) = delete;
    virtual ~TriangleSink() = default;

    virtual Needs needs() const { return {}; }

    // On all threads. A block without triangles is not mentioned.
    virtual void take(unsigned /*thread*/, const Chunk& /*chunk*/, const NotedBlock& /*block*/,
                      const Matches& /*matches*/) {}
    virtual void end_block(unsigned /*thread*/, const NotedBlock& /*block*/) {}
    /// A sink may put work off, in scratch space. Once it is full, no further block is begun until
    /// it has caught up.
    virtual bool is_full() const { return false; }

    // With no other thread running.
    virtual void end_chunk(const Chunk& /*chunk*/) {}
    /// Whether to catch up between two chunks, though it is not full.
    virtual bool is_impatient() const { return false; }
    /// No chunk is loaded, and it may use that memory.
    virtual void catch_up(size_t /*bytes*/) {}
};

}  // namespace trilith
