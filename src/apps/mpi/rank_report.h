// The figures of each rank, for --report.
#pragma once

#include "api/cluster_graph.h"
#include "apps/cli/summaries.h"
#include "apps/mpi/world.h"

namespace trilith::mpi {

/// Every rank calls this, and rank 0 gets the list.
cli::Json report_of_ranks(World& world, ClusterGraph& graph);

}  // namespace trilith::mpi
