// Hands shards to ranks as they become free. Rank 0 answers the others on its main thread, and
// takes shards itself on a second one.
#pragma once

#include <functional>
#include <vector>

#include "mpi/world.h"

namespace trilith::mpi {

struct Sharing {
    /// Does a shard on this rank, and returns its triangles.
    std::function<std::uint64_t(std::uint64_t shard)> work;
    // These two matter on rank 0 only.
    std::vector<std::uint64_t> shards;
    std::function<void(std::uint64_t shard, std::uint64_t triangles)> on_done;
};

/// Every rank calls this. Rank 0 calls `fail` while handling an exception, and it must end the job.
void share_out(const World& world, const Sharing& sharing, const std::function<void()>& fail);

}  // namespace trilith::mpi
