// Who takes part in preparing one graph, and where their finished work is kept.
#pragma once

#include "checkpoint/checkpoint.h"
#include "cluster/cluster.h"
#include "scratch/workspace.h"

namespace trilith {

struct Preparation {
    Workspace& workspace;
    Cluster& cluster = Cluster::alone();
    Checkpoint* checkpoint = nullptr;
};

}  // namespace trilith
