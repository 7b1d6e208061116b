// The one view that sinks have of triangles. A triangle u > v > w is the places of its edges: (u,
// v) and (u, w) among a block's targets, and (v, w) among the chunk's. Counters and cells lie
// beside those.
#pragma once

#include "graph/edge_columns.h"
#include "graph/ids.h"
#include "triangles/kernel/kernel.h"

namespace trilith {

/// The header of a dealt cone has the length of its list above so many bits.
inline constexpr uint32_t kPivotCountBits = 8;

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
        const uint32_t length = targets[cone.place - 1] >> kPivotCountBits;
        const auto* values = reinterpret_cast<const char*>(targets.data() + cone.begin + length);
        return {reinterpret_cast<const uint8_t*>(values + length * value_bytes), values};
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

/// The triangles that share u and v, by rising w.
struct FanView {
    const Fan* place;  ///< In its batch.
    const Cone& cone;
    uint32_t uv;
    Rank pivot;
    /// Its triangles are [begin, end) of the batch's.
    uint32_t begin;
    uint32_t end;
    const uint32_t* in_block;
    const uint32_t* in_chunk;

    uint32_t size() const { return end - begin; }
    uint32_t uw(size_t i) const { return in_block[begin + i]; }
    /// It needs Detail::kAllEdges.
    uint32_t vw(size_t i) const { return in_chunk[begin + i]; }
};

/// A batch of fans.
struct Fans {
    const Chunk& chunk;
    const NotedBlock& block;
    const Matches& matches;

    template <class Take>
    [[gnu::always_inline]] void for_each(const Take& take) const {
        // Copies stay in registers.
        const Cone* cones = block.cones.data();
        const Rank* targets = block.targets.data();
        const uint32_t* in_block = matches.in_block().data();
        const uint32_t* in_chunk = matches.in_chunk().data();
        uint32_t begin = 0;
        for (const Fan& fan : matches.fans()) {
            take(FanView{&fan, cones[fan.cone], fan.pivot_at, targets[fan.pivot_at],
                         std::exchange(begin, fan.end), fan.end, in_block, in_chunk});
        }
    }

    size_t triangles() const { return matches.in_block().size(); }
    size_t size() const { return matches.fans().size(); }

    /// That of a fan further on, for which memory can be fetched now.
    Rank pivot_after(const FanView& fan, size_t fans) const {
        return block.targets[std::min(fan.place + fans, &matches.fans().back())->pivot_at];
    }
};

}  // namespace trilith
