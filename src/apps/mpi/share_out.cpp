#include "apps/mpi/share_out.h"

#include <future>

namespace trilith::mpi {
namespace {

constexpr uint64_t kNoShard = UINT64_MAX;

// What a rank sends.
struct Done {
    uint64_t shard = kNoShard;
    PartSize result = {};
    unsigned rank = 0;
};

// `exchange` reports a shard and its result, and gives the next shard.
void work_through(const Sharing& sharing, const std::function<uint64_t(Done)>& exchange) {
    for (uint64_t shard = exchange({}); shard != kNoShard;)
        shard = exchange({shard, sharing.work(shard)});
}

void lead(World& world, int channel, const Sharing& sharing) {
    std::mutex mutex;
    const size_t count = sharing.shards.size();
    std::vector<size_t> given(world.size());
    const auto exchange = [&](const Done& done) {
        const std::lock_guard lock(mutex);
        if (done.shard != kNoShard) sharing.on_done(done.shard, done.result);
        const unsigned queue = sharing.are_assigned ? done.rank : 0;
        const size_t next = world.share_start(count, queue) + given[queue]++;
        const size_t end = sharing.are_assigned ? world.share_start(count, queue + 1) : count;
        return next < end ? sharing.shards[next] : kNoShard;
    };
    // An error ends the job at once, since leaving would first wait for the other thread.
    const auto or_fail = [&](const auto& work) {
        try {
            work();
        } catch (...) {
            world.fail();
        }
    };
    const auto own =
        std::async(std::launch::async, [&] { or_fail([&] { work_through(sharing, exchange); }); });
    or_fail([&] {
        for (unsigned busy = world.size() - 1; busy > 0;) {
            const auto done = from_record<Done>(world.await_message(channel));
            const uint64_t next = exchange(done);
            world.send(done.rank, channel, record_of(next));
            busy -= next == kNoShard ? 1 : 0;
        }
    });
}

}  // namespace

void share_out(World& world, const Sharing& sharing) {
    const int channel = world.open_channel();
    if (world.leads()) return lead(world, channel, sharing);
    work_through(sharing, [&](Done done) {
        done.rank = world.self();
        world.send(0, channel, record_of(done));
        return from_record<uint64_t>(world.await_message(channel));
    });
}

}  // namespace trilith::mpi
