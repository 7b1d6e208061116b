// Reads a band of G* as a block: the cones in it that reach the loaded chunk.
#pragma once

#include "triangles/chunk_loop.h"
#include "triangles/kernel/find_cones.h"

namespace trilith {

struct Scanner {
    Scanner(const Budget& budget, const BandLimits& block, size_t cell_bytes = 0)
        : buffer(budget, block.lists, block.edges),
          cones(budget, block.lists),
          cell_room(budget, block.edges * cell_bytes) {}

    Block load(const ChunkLoop& loop, Position from, Position to, ChunkLoop::Checked checked) {
        lists = buffer.load(loop.graph(), from, to);
        if (checked == ChunkLoop::Checked::kNotYet) check_lists(loop.graph(), lists);
        loop.phase().monitor().advance(lists.targets.size());
        return {lists.targets,
                find_cones(lists, {loop.chunk().first, loop.chunk().end}, cones.data())};
    }

    void load_notes(const ChunkLoop& loop) {
        const Needs& needs = loop.needs();
        if (needs.note == Note::kId)
            ids.load(*needs.ids, lists.first, lists.end, loop.phase().budget());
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
