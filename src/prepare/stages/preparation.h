// Who takes part in preparing one graph, and where their finished work is kept.
#pragma once

#include "cluster/cluster.h"
#include "prepare/checkpoint/checkpoint.h"
#include "storage/workspace.h"

namespace trilith {

struct Preparation {
    Workspace& workspace;
    Cluster& cluster = Cluster::alone();
    Checkpoint* checkpoint = nullptr;
};

}  // namespace trilith
