// Puts the edges of one bin in order, within the processor's cache: by counting into their lists,
// and then each list on its own.
#pragma once

#include <span>

#include "graph/oriented_graph.h"

namespace trilith {

/// An edge is kept as a record: the last bytes of a number that has the cone above the target.
struct RecordShape {
    unsigned target_bits;
    size_t bytes;
};

/// Room for one bin. All three lie in Buffers.
struct BinMemory {
    std::span<uint64_t> edges;  ///< One for each record. It comes holding the records.
    uint32_t* targets;          ///< As many.
    uint32_t* ends;             ///< One for each cone.
};

/// Returns the distinct edges, as join(cone, target).
std::span<const uint64_t> order_bin(RankRange cones, RecordShape shape, const BinMemory& memory);

}  // namespace trilith
