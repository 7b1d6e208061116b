// Hands shards to ranks as they become free. Rank 0 answers the others on its main thread, and
// takes shards itself on a second one.
#pragma once

#include "apps/mpi/world.h"
#include "io/write/part_record.h"

namespace trilith::mpi {

struct ShardResult {
    /// The rank that wrote a part gives its bytes, since another node may not see the file yet.
    PartSize size = {};
    /// For a histogram.
    std::array<uint64_t, 8> by_type = {};
};

struct Sharing {
    /// Does a shard on this rank.
    std::function<ShardResult(uint64_t shard)> work;
    // These two matter on rank 0 only.
    std::vector<uint64_t> shards;
    std::function<void(uint64_t shard, ShardResult result)> on_done;
};

/// Every rank calls this.
void share_out(World& world, const Sharing& sharing);

}  // namespace trilith::mpi
