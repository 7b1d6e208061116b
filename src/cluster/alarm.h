// A signal that any peer can give to all others while they are at work.
#pragma once

#include "cluster/cluster.h"

namespace trilith {

class Alarm {
public:
    /// All peers make one.
    explicit Alarm(Cluster& cluster) : cluster_(cluster), channel_(cluster.open_channel()) {}

    // Any thread may call these two.
    void raise() {
        if (has_raised_.exchange(true)) return;
        for (unsigned peer = 0; peer < cluster_.size(); ++peer) {
            if (peer != cluster_.self())
                sent_.push_back(cluster_.start_sending(peer, channel_, {}));
        }
    }
    bool is_raised() {
        char none = 0;
        while (cluster_.receive(channel_, [&](size_t /*bytes*/) { return &none; })) ++heard_;
        return has_raised_ || heard_ > 0;
    }

    /// All peers call it once none will raise the alarm any more.
    void finish() {
        const uint64_t others = cluster_.sum(has_raised_ ? 1 : 0) - (has_raised_ ? 1 : 0);
        cluster_.wait_until([&] {
            is_raised();
            std::erase_if(sent_, [&](Cluster::Ticket ticket) { return cluster_.is_taken(ticket); });
            return heard_ == others && sent_.empty();
        });
    }

private:
    Cluster& cluster_;
    int channel_;
    std::atomic<bool> has_raised_ = false;
    std::atomic<uint64_t> heard_ = 0;
    std::vector<Cluster::Ticket> sent_;
};

}  // namespace trilith
