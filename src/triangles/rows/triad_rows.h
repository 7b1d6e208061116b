// Writes the triangles of a graph with directions or values.
#pragma once

#include "graph/prepared_graph.h"
#include "io/write/rows.h"
#include "triangles/listing.h"

namespace trilith {

/// It writes what the table of `rows` has.
void write_triad_rows(const PreparedGraph& graph, Lister& lister, Shard shard, TriadSet types,
                      Rows& rows, const WorkPhase& phase);

}  // namespace trilith
