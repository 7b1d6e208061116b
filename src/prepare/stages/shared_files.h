// The input files as the peers see them, and what a checkpoint remembers of them.
#pragma once

#include <memory>

#include "cluster/cluster.h"
#include "io/read/input_queue.h"
#include "prepare/checkpoint/checkpoint.h"

namespace trilith {

struct SharedFiles {
    /// All peers make one.
    SharedFiles(const std::vector<std::string>& paths, const InputOptions& options,
                Cluster& cluster, const WorkPhase& phase);

    /// Empty for a peer that reads nothing.
    InputFiles own;
    /// Whether all see the same regular files. Otherwise the leader reads everything.
    bool are_divided = false;
    bool can_be_read_again = false;
};

WorkIdentity identity_of(const InputFiles& files, const InputOptions& options, unsigned peers);

/// Null unless the options ask for one.
std::unique_ptr<Checkpoint> open_checkpoint(const SharedFiles& files, const InputOptions& options,
                                            Cluster& cluster, const WorkPhase& phase);

/// All peers call this once the pipes have been read, of which the leader has the hash. Stored work
/// stays only if it was made from the same bytes.
void match_checkpoint_to_pipes(Checkpoint& checkpoint, uint64_t hash, Cluster& cluster,
                               const WorkPhase& phase);

}  // namespace trilith
