// Columns beside G*, with a cell for each of its edges. They travel with its lists through chunks,
// blocks and buckets.
#pragma once

#include "graph/value_codes.h"
#include "runtime/parallel.h"
#include "storage/column.h"

namespace trilith {

struct EdgeColumns {
    bool is_directed = false;
    ValueKind value_kind = ValueKind::kNone;
    /// Forward is from an edge's cone to its target.
    Column<uint8_t> arcs;
    /// Codes. A directed graph has the forward one and then the backward one, and an absent arc
    /// repeats the other's.
    Column<uint64_t> values;

    bool has_values() const { return value_kind != ValueKind::kNone; }
    bool any() const { return is_directed || has_values(); }
    size_t values_per_edge() const { return !has_values() ? 0 : is_directed ? 2 : 1; }
    size_t value_bytes() const { return values_per_edge() * sizeof(uint64_t); }
    size_t cell_bytes() const { return value_bytes() + (is_directed ? 1 : 0); }

    EdgeColumns without_values() const { return {is_directed, ValueKind::kNone, arcs, {}}; }
    void read_ahead(uint64_t first_edge, uint64_t edges) const;
};

/// The cells of consecutive edges in memory. Values may lie at any alignment.
struct Cells {
    const uint8_t* arcs = nullptr;
    const char* values = nullptr;
};

/// Reads cells into `room`, which is aligned for 64-bit words and has `cell_bytes` for each edge.
Cells load_cells(const EdgeColumns& columns, uint64_t first_edge, size_t edges, char* room,
                 Threads threads = {});

}  // namespace trilith
