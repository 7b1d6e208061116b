// The triangles of a graph with modules. Take the smallest module that holds a triangle:
//
//   - it lies across three children of a prime node: a triangle of a quotient graph, which the
//     chunk loop finds;
//   - or across three children of a series node: the middle one, a leaf before and a leaf after;
//   - or across two children: an edge inside one, and a leaf of a child joined to it.
//
// Triangles inside one child belong to a smaller module, so each is found exactly once.
#pragma once

#include "graph/prepared_graph.h"
#include "io/write/rows.h"
#include "triangles/listing.h"

namespace trilith {

/// Multiplies sizes and inner edge counts, and expands nothing.
uint64_t count_module_triangles(const PreparedGraph& graph, Lister& lister, Shard shard,
                                const WorkPhase& phase);

void write_module_triangles(const PreparedGraph& graph, Lister& lister, Shard shard, Rows& rows,
                            const WorkPhase& phase);

}  // namespace trilith
