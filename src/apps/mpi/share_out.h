// Hands shards to ranks as they become free. Rank 0 answers the others on its main thread, and
// takes shards itself on a second one.
#pragma once

#include "apps/mpi/world.h"
#include "io/write/part_record.h"

namespace trilith::mpi {

struct Sharing {
    /// Does a shard on this rank. That gives the bytes too, since another node may not see the file
    /// yet.
    std::function<PartSize(uint64_t shard)> work;
    // These matter on rank 0 only.
    std::vector<uint64_t> shards;
    /// Whether each rank must do its equal share of them.
    bool are_assigned;
    std::function<void(uint64_t shard, PartSize result)> on_done;
};

/// Every rank calls this.
void share_out(World& world, const Sharing& sharing);

}  // namespace trilith::mpi
