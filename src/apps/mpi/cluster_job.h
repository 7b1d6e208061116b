// Runs a command on all ranks.
#pragma once

#include "apps/cli/job.h"
#include "apps/cli/run_report.h"
#include "apps/mpi/world.h"

namespace trilith::mpi {

/// An error ends the whole job.
/// The few rows of --top go to one file, and rank 0 finds them alone.
bool writes_parts(const cli::Job& job);

void run_on_cluster(World& world, cli::Job job, const InputGuard& guard, cli::RunReport& report);

}  // namespace trilith::mpi
