// A kernel finds the triangles u > v > w whose cone u is in a block and whose pivot edge (v, w) is
// in a chunk. For each out-neighbour v of u among the chunk's pivots, it intersects N+(v) with the
// part of N+(u) before v.
#pragma once

#include <memory>
#include <string_view>

#include "graph/lists.h"
#include "triangles/kernel/matches.h"

namespace trilith {

/// A cone that reaches the chunk. Its out-list up to its last pivot there is [begin, end) of the
/// block's targets, and those from `pivots_begin` on are pivots.
struct Cone {
    uint32_t place;  ///< Where the maker of the block keeps what else is known of the cone.
    uint32_t begin;
    uint32_t pivots_begin;
    uint32_t end;
};

/// The cones that one thread meets the chunk with at a time.
struct Block {
    std::span<const Rank> targets;
    std::span<const Cone> cones;
};

/// One thread's kernel, with whatever memory it keeps between blocks.
class Kernel {
public:
    Kernel() = default;
    Kernel(const Kernel&) = delete;
    Kernel& operator=(const Kernel&) = delete;
    virtual ~Kernel() = default;

    /// One that only counts may keep some of the block's work for later.
    virtual void run(const Lists& chunk, const Block& block, Matches& matches) = 0;
    virtual void finish_chunk(const Lists& /*chunk*/, Matches& /*matches*/) {}

    /// Like `run`, for a block that threads share. It may leave work undone, and returns in how
    /// many tasks.
    virtual size_t begin_shared(const Lists& chunk, const Block& block, Matches& matches) {
        run(chunk, block, matches);
        return 0;
    }
    /// Does a task that `owner`, a kernel of its own type and with as many hubs, has left.
    virtual void run_shared(const Lists& /*chunk*/, const Kernel& /*owner*/, size_t /*task*/,
                            Matches& /*matches*/) {}
};

/// What a kernel is made for.
struct KernelSize {
    size_t block_edges;  ///< Never less than the longest list.
    size_t longest_list;
    size_t hubs;  ///< Ranks below this may have entries in arrays of the kernel's own.
    bool only_counts = false;
    /// Further memory, for cones that it keeps from one block to the next.
    size_t kept_bytes = 0;
};

/// Only cones up to this length are kept. A longer one is better bisected for a short list.
inline constexpr size_t kLongestKeptCone = 4096;

struct KernelType {
    std::string_view name;
    std::unique_ptr<Kernel> (*make)(const KernelSize& size, const Budget& budget);
    /// The bytes that it keeps for each thing that a KernelSize counts.
    size_t per_block_edge = 0;
    size_t per_list_entry = 0;
    size_t per_hub = 0;
    /// The parts of `per_hub` that counting touches in `begin_shared` and in `run_shared`.
    size_t per_owned_hub = 0;
    size_t per_helped_hub = 0;
};

template <class SomeKernel>
std::unique_ptr<Kernel> make_kernel(const KernelSize& size, const Budget& budget) {
    return std::make_unique<SomeKernel>(size, budget);
}

extern const KernelType kHubKernel, kAot, kCompactForward, kNewListing, kDodg;

/// The one table of kernels. The first is the default.
std::span<const KernelType* const> kernel_types();

}  // namespace trilith
