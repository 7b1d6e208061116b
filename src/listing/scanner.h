// Reads a band of G* as a block: the cones in it that reach the loaded chunk.
#pragma once

#include "kernel/vector_ops.h"
#include "listing/chunk_loop.h"

namespace trilith {

struct Scanner {
    explicit Scanner(const BandLimits& block)
        : buffer(block.lists, block.edges), cones(block.lists) {}

    Block load(const ChunkLoop& loop, Position from, Position to, ChunkLoop::Checked checked) {
        lists = buffer.load(loop.graph(), from, to);
        if (checked == ChunkLoop::Checked::kNotYet) check_lists(loop.graph(), lists);
        loop.workspace().monitor().advance(lists.targets.size());
        return {lists.targets,
                find_cones(lists, {loop.chunk().first, loop.chunk().end}, cones.data())};
    }

    ListsBuffer buffer;
    Lists lists;
    Buffer<Cone> cones;
    IdTable ids;
};

}  // namespace trilith
