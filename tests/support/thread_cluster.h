// A cluster whose peers are threads, so that tests need no MPI and can shrink their budgets.
#pragma once

#include "cluster/cluster.h"

namespace trilith::test {

/// Runs `work` on that many peers. The first exception ends them all, and is thrown again.
void run_on_peers(unsigned peers, const std::function<void(Cluster&)>& work);

}  // namespace trilith::test
