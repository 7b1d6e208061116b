#include "mpi/share_out.h"

#include <bit>
#include <future>
#include <mutex>

namespace trilith::mpi {
namespace {

constexpr std::uint64_t kNoShard = UINT64_MAX;

// What a rank sends.
struct Done {
    std::uint64_t shard;
    ShardResult result;
};

// `exchange` reports a shard and its result, and gives the next shard.
void work_through(const Sharing& sharing,
                  const std::function<std::uint64_t(const Message&)>& exchange) {
    for (std::uint64_t shard = exchange({kNoShard, 0}); shard != kNoShard;) {
        const ShardResult result = sharing.work(shard);
        shard = exchange(std::bit_cast<Message>(Done{shard, result}));
    }
}

void lead(const World& world, const Sharing& sharing, const std::function<void()>& fail) {
    std::mutex mutex;
    size_t given = 0;
    const auto exchange = [&](const Message& done) {
        const std::lock_guard lock(mutex);
        if (done[0] != kNoShard) sharing.on_done(done[0], std::bit_cast<Done>(done).result);
        return given < sharing.shards.size() ? sharing.shards[given++] : kNoShard;
    };
    auto own = std::async(std::launch::async, [&] { work_through(sharing, exchange); });
    // An error ends the job from in here, since leaving would first wait for the other thread.
    try {
        for (int busy = world.size() - 1; busy > 0;) {
            if (own.valid() && own.wait_for(std::chrono::seconds(0)) == std::future_status::ready)
                own.get();
            const auto request = world.poll();
            if (!request) continue;
            const std::uint64_t next = exchange(request->second);
            world.send(request->first, {next, 0});
            busy -= next == kNoShard ? 1 : 0;
        }
        if (own.valid()) own.get();
    } catch (...) {
        fail();
    }
}

}  // namespace

void share_out(const World& world, const Sharing& sharing, const std::function<void()>& fail) {
    if (world.rank() == 0) return lead(world, sharing, fail);
    work_through(sharing, [&](const Message& done) {
        world.send(0, done);
        while (true) {
            if (const auto reply = world.poll()) return reply->second[0];
        }
    });
}

}  // namespace trilith::mpi
