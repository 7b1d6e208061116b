// Turns edge rows into G* with one external sort. Each stage leaves a value for the next:
//
//     numbered rows -> rows by range -> degrees -> ranks -> runs -> G*
//
// Several peers each number and count their own rows, agree on the ranks, and sort a range of the
// keys. A checkpoint keeps the numbered rows, the degrees and the sorted keys.
#pragma once

#include "graph/prepared_graph.h"
#include "prepare/rank_vertices.h"
#include "prepare/stages/preparation.h"

namespace trilith {

struct Orientation {
    /// Among several peers, each has its part of every column, and the totals of the whole. A
    /// single one has no ids yet, and with times no lists.
    PreparedGraph graph;
    std::optional<UnorderedIds> ids;
    uint64_t own_rows;
};

Orientation orient(NumberedRows rows, Workspace& workspace);

/// `give_rows` is called once, and told whether the checkpoint leaves any need for them.
using GiveRows = std::function<NumberedRows(bool are_wanted)>;
Orientation orient(const GiveRows& give_rows, const Attributes& attributes,
                   const Preparation& preparation);

/// Gives a graph that has only its events the lists and totals of its edges.
void add_lists_of_events(PreparedGraph& graph, Workspace& workspace,
                         Cluster& cluster = Cluster::alone());

}  // namespace trilith
