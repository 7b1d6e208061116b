// Reads a band of G* as a block: the cones in it that reach the loaded chunk.
#pragma once

#include "kernel/find_cones.h"
#include "listing/chunk_loop.h"

namespace trilith {

struct Scanner {
    explicit Scanner(const BandLimits& block, size_t cell_bytes = 0)
        : buffer(block.lists, block.edges),
          cones(block.lists),
          cell_room(block.edges * cell_bytes) {}

    Block load(const ChunkLoop& loop, Position from, Position to, ChunkLoop::Checked checked) {
        lists = buffer.load(loop.graph(), from, to);
        if (checked == ChunkLoop::Checked::kNotYet) check_lists(loop.graph(), lists);
        loop.workspace().monitor().advance(lists.targets.size());
        return {lists.targets,
                find_cones(lists, {loop.chunk().first, loop.chunk().end}, cones.data())};
    }

    void load_notes(const Needs& needs) {
        if (needs.note == Note::kId) ids.load(*needs.ids, lists.first, lists.end);
        cells = load_cells(needs.columns, lists.first_edge, lists.targets.size(), cell_room.data());
    }

    ListsBuffer buffer;
    Lists lists;
    Buffer<Cone> cones;
    IdTable ids;
    Buffer<char> cell_room;
    Cells cells;
};

}  // namespace trilith
