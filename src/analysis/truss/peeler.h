// Peels a graph level by level, at the cost of what each round touches. The edges that are due wait
// in a queue in scratch space, and are taken in batches as large as memory allows. Any batch gives
// the same result.
#pragma once

#include <memory>

#include "analysis/truss/supports.h"
#include "graph/oriented_graph.h"

namespace trilith {

/// Peels the edges whose support is at most `level`, and all that then fall to it. Returns how many
/// they were.
using Peeler = std::function<uint64_t(uint32_t level, uint64_t progress_per_edge)>;

/// Where a peeler would keep what it works on. Everything takes about 25 bytes for each edge, and
/// the supports alone about 3. Of stored lists, the hubs' stay in memory and others are fetched.
enum class Placement { kAllInMemory, kListsStored, kAllStored };
Placement placement_for(const GraphShape& graph, size_t bytes);

/// With this much memory nothing is stored.
uint64_t bytes_to_peel(const GraphShape& graph);

/// It opens the supports, and takes what the phase has left with them.
Peeler make_peeler(const OrientedGraph& graph, Supports& supports, const WorkPhase& phase);

}  // namespace trilith
