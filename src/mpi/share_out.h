// Hands shards to ranks as they become free. Rank 0 answers the others on its main thread, and
// takes shards itself on a second one.
#pragma once

#include <functional>
#include <vector>

#include "mpi/world.h"

namespace trilith::mpi {

struct ShardResult {
    std::uint64_t triangles = 0;
    /// Of its part file. The rank that wrote it says, since another node may not see the file yet.
    std::uint64_t bytes = 0;
    /// For a histogram.
    std::array<std::uint64_t, 8> by_type = {};
};

struct Sharing {
    /// Does a shard on this rank.
    std::function<ShardResult(std::uint64_t shard)> work;
    // These two matter on rank 0 only.
    std::vector<std::uint64_t> shards;
    std::function<void(std::uint64_t shard, ShardResult result)> on_done;
};

/// Every rank calls this. Rank 0 calls `fail` while handling an exception, and it must end the job.
void share_out(const World& world, const Sharing& sharing, const std::function<void()>& fail);

}  // namespace trilith::mpi
