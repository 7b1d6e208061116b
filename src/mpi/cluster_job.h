// Runs a command on all ranks.
#pragma once

#include "cli/job.h"
#include "mpi/world.h"

namespace trilith::mpi {

/// An error ends the whole job.
void run_on_cluster(World& world, cli::Job job);

}  // namespace trilith::mpi
