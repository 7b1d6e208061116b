// The top of the module tree, above the vertices that twin merging has left. It is walked in step
// with the subtrees of those vertices.
#pragma once

#include <memory>

#include "analysis/modules/tree_writer.h"

namespace trilith {

class Crown {
public:
    Crown() = default;
    Crown(const Crown&) = delete;
    Crown& operator=(const Crown&) = delete;
    virtual ~Crown() = default;

    /// All quotient graphs, side by side.
    const OrientedGraph& quotients() const { return quotients_; }
    /// When each of those vertices comes in the walk.
    const Column<uint32_t>& turns() const { return turns_; }
    /// Walks on to the next vertex, whose subtree the caller then writes; or to the end.
    virtual void advance(TreeWriter& tree) = 0;

protected:
    OrientedGraph quotients_;
    Column<uint32_t> turns_;
};

/// One node over all that is left, stored as a prime one whether or not it is.
std::unique_ptr<Crown> make_flat_crown(const OrientedGraph& rest, uint64_t all_edges);
/// The true decomposition of what is left, which must fit in memory.
std::unique_ptr<Crown> make_decomposed_crown(const OrientedGraph& rest, Pages& pages);

}  // namespace trilith
