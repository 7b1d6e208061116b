// Structural clusters, as SCAN defines them (Xu, Yuruk, Feng and Schweiger, 2007).
#pragma once

#include "graph/prepared_graph.h"
#include "io/write/rows.h"

namespace trilith {

/// By rank: join(its place among kRoleNames, the rank that names its cluster or kNoRank).
/// `supports` are the triangles on each edge.
Column<uint64_t> find_clusters(const PreparedGraph& graph, const Column<uint32_t>& supports,
                               double similarity, uint64_t neighbours, const WorkPhase& phase);

/// Its rows have ranks for ids, so they must go to a RowCompleter.
void write_cluster_rows(const Column<uint64_t>& clusters, Rows& rows, const WorkPhase& phase);

}  // namespace trilith
