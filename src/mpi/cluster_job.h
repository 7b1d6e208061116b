// Runs `list` or `count` on all ranks.
#pragma once

#include "cli/job.h"
#include "mpi/world.h"

namespace trilith::mpi {

struct ClusterJob : cli::Job {
    std::optional<std::uint64_t> shards;
};

/// An error on any rank ends the job.
void run_on_cluster(const World& world, ClusterJob job);

}  // namespace trilith::mpi
