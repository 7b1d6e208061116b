// Runs a command on all ranks.
#pragma once

#include "apps/cli/job.h"
#include "apps/cli/run_report.h"
#include "apps/mpi/world.h"

namespace trilith::mpi {

/// An error ends the whole job.
void run_on_cluster(World& world, cli::Job job, const InputGuard& guard, cli::RunReport& report);

}  // namespace trilith::mpi
