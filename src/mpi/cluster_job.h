// Runs a command on all ranks.
#pragma once

#include "cli/job.h"
#include "cli/run_report.h"
#include "mpi/world.h"

namespace trilith::mpi {

/// An error ends the whole job.
void run_on_cluster(World& world, cli::Job job, const InputGuard& guard, cli::RunReport& report);

}  // namespace trilith::mpi
