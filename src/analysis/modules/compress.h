// Stores a graph by its modular decomposition (CGT: Lagraa and Seba, 2016), and undoes that.
#pragma once

#include "graph/prepared_graph.h"
#include "prepare/collector.h"
#include "storage/workspace.h"

namespace trilith {

/// Merges twins out of core, and decomposes what is left if that fits in memory.
Compression compress(PreparedGraph& graph, Workspace& workspace);

/// All the edges of a graph with modules, ready to be oriented again.
NumberedRows expand_edges(const PreparedGraph& graph, const WorkPhase& phase);
/// The same rows, with a loop for each vertex.
void expand_edges(const PreparedGraph& graph, const WorkPhase& phase,
                  const EdgeRows::TakeRows& take);

}  // namespace trilith
