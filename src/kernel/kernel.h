// A kernel finds the triangles u > v > w whose cone u is in a block and whose pivot edge (v, w) is
// in a chunk. For each out-neighbour v of u among the chunk's pivots, it intersects N+(v) with the
// part of N+(u) before v.
#pragma once

#include <memory>
#include <string_view>

#include "graph/lists.h"
#include "kernel/matches.h"

namespace trilith {

/// The pivot edges in memory.
struct Chunk : Lists {
    /// A counter beside each edge, for a consumer that asked for them.
    std::span<uint32_t> counts;
};

/// A cone that reaches the chunk. Positions are in the block's targets.
struct Cone {
    Rank rank;
    uint32_t begin;  ///< The out-neighbours that may be a w,
    uint32_t end;
    uint32_t pivots_begin;  ///< and those that are a v. The two ranges may overlap.
    uint32_t pivots_end;

    /// The end of the candidates for w, given v's position.
    uint32_t end_before(uint32_t pivot_at) const { return std::min(pivot_at, end); }
};

/// A piece of the streamed scan.
struct Block {
    std::span<const Rank> targets;
    std::span<const Cone> cones;
    std::span<uint32_t> counts;
};

/// One thread's kernel, with whatever memory it keeps between blocks.
class Kernel {
public:
    Kernel() = default;
    Kernel(const Kernel&) = delete;
    Kernel& operator=(const Kernel&) = delete;
    virtual ~Kernel() = default;

    virtual void run(const Chunk& chunk, const Block& block, Matches& matches) = 0;
};

using KernelMaker = std::unique_ptr<Kernel>(const ListPlan& plan, size_t longest_list);
KernelMaker make_hub_kernel, make_aot, make_compact_forward, make_new_listing, make_dodg;

/// Throws a UsageError for an unknown name.
KernelMaker* find_kernel(std::string_view name);

}  // namespace trilith
