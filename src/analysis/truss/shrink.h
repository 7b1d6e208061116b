// Makes a smaller G* of the edges that are left, and remembers the levels of the others.
#pragma once

#include "analysis/truss/supports.h"
#include "graph/oriented_graph.h"

namespace trilith {

struct Shrunk {
    OrientedGraph graph;
    Column<uint32_t> supports;
    /// For each edge of the larger graph: its truss, or 0 if it is left.
    Column<uint32_t> trusses;
};

/// Edges whose support is below `least_support` go too, at the level before that. They leave the
/// others' supports too high, unless they had none.
Shrunk shrink(const OrientedGraph& graph, const Supports& supports, uint32_t least_support,
              const WorkPhase& phase);

/// The trusses of a graph that has shrunk several times.
class TrussStack {
public:
    explicit TrussStack(Pages& pages) : pages_(pages) {}

    /// It has an entry for each 0 of the one before.
    void push(Column<uint32_t> trusses);
    Column<uint32_t> finish();

private:
    void merge_last_two();

    Pages& pages_;
    std::vector<Column<uint32_t>> columns_;
};

}  // namespace trilith
