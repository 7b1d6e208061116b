// The processes that work on one graph, as one of them sees them. They are called peers, since a
// rank is here a vertex's. `trilith-mpi` supplies the transport; any other run is a cluster of one.
#pragma once

#include <algorithm>
#include <atomic>
#include <functional>
#include <span>

#include "runtime/record.h"

namespace trilith {

class Cluster {
public:
    Cluster(unsigned self, unsigned size) : self_(self), size_(size) {}
    Cluster(const Cluster&) = delete;
    Cluster& operator=(const Cluster&) = delete;
    virtual ~Cluster() = default;

    static Cluster& alone();

    unsigned self() const { return self_; }
    unsigned size() const { return size_; }
    bool leads() const { return self_ == 0; }
    bool is_last() const { return self_ + 1 == size_; }
    bool is_alone() const { return size_ == 1; }

    /// The peers that may share this one's memory and disks, itself among them.
    virtual unsigned peers_on_this_node() const { return size_; }

    Shard own_shard() const { return {self_, size_}; }
    /// All peers, from `first` round. If each sender begins with another, the senders do not all
    /// wait on one receiver.
    std::vector<unsigned> in_turn_from(unsigned first) const;
    /// Where the peer's equal share of that many items begins.
    uint64_t share_start(uint64_t items, unsigned peer) const {
        return static_cast<uint64_t>(uint128_t{items} * peer / size_);
    }

    // All peers make these calls, in the same order.
    /// Replaces each count by its sum over all peers, or over those before this one.
    virtual void add_up(std::span<uint64_t> counts) = 0;
    virtual void add_up_before(std::span<uint64_t> counts) = 0;
    uint64_t sum(uint64_t count) { return add_up({&count, 1}), count; }
    uint64_t sum_before(uint64_t count) { return add_up_before({&count, 1}), count; }
    bool holds_for_all(bool holds) { return sum(holds ? 0 : 1) == 0; }
    /// Like `add_up`, but it throws if the counts of all peers together pass 64 bits.
    void add_up_checked(std::span<uint64_t> counts);
    void wait_for_all() { sum(0); }

    template <class T>
    std::vector<T> gather(const T& own) {
        std::vector<T> all;
        for (const std::string& record : gather_records(record_of(own)))
            all.push_back(from_record<T>(record));
        return all;
    }
    /// The values of all peers, one peer after another.
    template <class T>
    std::vector<T> concatenate(const std::vector<T>& own) {
        std::vector<T> all;
        for (const std::vector<T>& some : gather(own))
            all.insert(all.end(), some.begin(), some.end());
        return all;
    }
    /// Gives every peer the value that one of them has.
    template <class T>
    T value_of(unsigned peer, const T& own) {
        return from_record<T>(gather_records(peer == self_ ? record_of(own) : "")[peer]);
    }
    /// Gives all what the leader computes.
    template <class Compute>
    auto from_leader(const Compute& compute) {
        return value_of(0, leads() ? compute() : decltype(compute())());
    }
    /// The leader's value goes to each peer in turn, which may change it. All get the outcome.
    template <class T, class Change>
    T pass_along(T value, const Change& change) {
        const int channel = open_channel();
        if (!leads()) value = from_record<T>(await_message(channel));
        change(value);
        if (!is_last()) send(self_ + 1, channel, record_of(value));
        return value_of(size_ - 1, value);
    }
    /// Messages of different channels never mix.
    int open_channel() { return static_cast<int>(channels_opened_++ % kChannels); }

    // Any thread may call the rest.
    using Ticket = uint64_t;
    /// The bytes must stay as they are until they have been taken.
    virtual Ticket start_sending(unsigned to, int channel, std::string_view message) = 0;
    /// Once it is true, the ticket is spent.
    virtual bool is_taken(Ticket ticket) = 0;
    /// Puts a message that is waiting at `room(size)`, and returns its sender.
    virtual std::optional<unsigned> receive(int channel,
                                            const std::function<char*(size_t)>& room) = 0;
    void send(unsigned to, int channel, std::string_view message);
    std::string await_message(int channel);

    /// It sleeps rather than spins, since peers may share cores.
    void wait_until(const std::function<bool()>& holds);
    double seconds_waited() const { return seconds_waited_; }

protected:
    virtual std::vector<std::string> gather_records(const std::string& own) = 0;

private:
    static constexpr unsigned kChannels = 32767;  // What every MPI has.

    unsigned self_;
    unsigned size_;
    std::atomic<unsigned> channels_opened_ = 0;
    std::atomic<double> seconds_waited_ = 0;
};

/// The least value of each part after the first, so that all parts get as much of the sample.
template <class T>
std::vector<T> cut_evenly(unsigned parts, std::vector<T> sample) {
    std::ranges::sort(sample);
    std::vector<T> cuts(parts - 1);
    for (unsigned part = 1; part < parts && !sample.empty(); ++part)
        cuts[part - 1] = sample[sample.size() * part / parts];
    return cuts;
}

}  // namespace trilith
