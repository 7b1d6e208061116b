// The sort of edges or events by all peers. Each has a range of the keys, which are sent there as
// they are made. That is the only time at which rows cross between peers.
#pragma once

#include "cluster/exchange.h"
#include "prepare/edge_sorter.h"
#include "prepare/stages/key_cuts.h"

namespace trilith {

/// One row in this many is sampled, to cut the keys evenly.
inline uint64_t sample_stride(const Cluster& cluster, uint64_t all_rows) {
    constexpr uint64_t kSampled = 32 * kKiB;
    constexpr uint64_t kLeastByPeer = 128;
    return all_rows / std::max(kSampled, kLeastByPeer * cluster.size()) + 1;
}

/// A record for KeyCuts, with a range for each peer. The ends of the sampled rows are ranks.
template <class Keys>
std::string cuts_among(Cluster& cluster, const Keys& keys, std::span<const SampledRow> sample) {
    return record_of(cut_evenly(cluster.size(), cluster.concatenate(possible_cuts(keys, sample))));
}

/// All peers call this with the same cuts. Each key that `add_keys` makes is sent to the peer that
/// has its range. Returns the drain of this peer's sorter, which is made once the messages have
/// taken their memory.
template <class Key>
Drain<Key> sort_among_peers(Cluster& cluster, const KeyCuts<Key>& cuts,
                            const std::function<EdgeSorter<Key>()>& make_sorter,
                            const AddKeys<Key>& add_keys, const WorkPhase& phase) {
    constexpr unsigned kCallsBetweenLooks = 32;
    struct alignas(kCacheLine) Calls {
        unsigned count = 0;
    };
    EdgeSorter<Key> own;
    if (cluster.is_alone()) {
        own = make_sorter();
        add_keys(own.inlet);
        return own.drain;
    }
    const auto take = [&](unsigned thread, unsigned /*from*/, std::string_view keys) {
        own.inlet.add(thread, {reinterpret_cast<Key*>(const_cast<char*>(keys.data())),
                               keys.size() / sizeof(Key)});
    };
    Exchange exchange(cluster, phase, phase.bytes() / 6, sizeof(Key), take);
    own = make_sorter();
    std::vector<Calls> calls(phase.threads());
    const auto send = [&](unsigned thread, std::span<Key> keys) {
        Exchange::Sender& sender = exchange.sender(thread);
        cuts.for_each(keys, [&](unsigned peer, const Key& key) {
            char* to = sender.claim(peer, sizeof key);
            __builtin_prefetch(to + 2 * kCacheLine, 1);
            store(to, key);
        });
        if (++calls[thread].count % kCallsBetweenLooks == 0) sender.take_arrivals();
    };
    add_keys({send, own.inlet.make_room_together});
    exchange.finish();
    return own.drain;
}

}  // namespace trilith
