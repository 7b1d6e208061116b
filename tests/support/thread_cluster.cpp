#include "support/thread_cluster.h"

#include <list>
#include <mutex>
#include <thread>

namespace trilith::test {
namespace {

struct PeerHasFailed {};

struct Network {
    struct Message {
        Cluster::Ticket ticket;
        unsigned from;
        unsigned to;
        int channel;
        std::string bytes;
    };

    std::unique_lock<std::mutex> enter() {
        std::unique_lock lock(mutex);
        if (failure) throw PeerHasFailed();
        return lock;
    }

    std::mutex mutex;
    std::list<Message> waiting;
    Cluster::Ticket tickets = 0;
    // The records of each collective call so far.
    std::vector<std::vector<std::optional<std::string>>> rounds;
    std::exception_ptr failure;
};

class ThreadPeer final : public Cluster {
public:
    ThreadPeer(Network& network, unsigned self, unsigned size)
        : Cluster(self, size), network_(network) {}

    void add_up(std::span<uint64_t> counts) override { add_up_first(size(), counts); }
    void add_up_before(std::span<uint64_t> counts) override { add_up_first(self(), counts); }

    Ticket start_sending(unsigned to, int channel, std::string_view message) override {
        const auto lock = network_.enter();
        network_.waiting.push_back({++network_.tickets, self(), to, channel, std::string(message)});
        return network_.tickets;
    }
    bool is_taken(Ticket ticket) override {
        const auto lock = network_.enter();
        return std::ranges::count(network_.waiting, ticket, &Network::Message::ticket) == 0;
    }
    std::optional<unsigned> receive(int channel,
                                    const std::function<char*(size_t)>& room) override {
        const auto lock = network_.enter();
        const auto found = std::ranges::find_if(network_.waiting, [&](const auto& message) {
            return message.to == self() && message.channel == channel;
        });
        if (found == network_.waiting.end()) return std::nullopt;
        std::ranges::copy(found->bytes, room(found->bytes.size()));
        const unsigned from = found->from;
        network_.waiting.erase(found);
        return from;
    }

private:
    void add_up_first(unsigned peers, std::span<uint64_t> counts) {
        const auto all =
            gather_records({reinterpret_cast<char*>(counts.data()), counts.size_bytes()});
        for (size_t i = 0; i < counts.size(); ++i) {
            counts[i] = 0;
            for (unsigned peer = 0; peer < peers; ++peer)
                counts[i] += load<uint64_t>(&all[peer][i * sizeof(uint64_t)]);
        }
    }

    std::vector<std::string> gather_records(const std::string& own) override {
        const size_t round = round_++;
        std::vector<std::string> all;
        wait_until([&] {
            const auto lock = network_.enter();
            if (network_.rounds.size() == round) network_.rounds.emplace_back(size());
            auto& records = network_.rounds[round];
            if (!records[self()]) records[self()] = own;
            if (!std::ranges::all_of(records, &std::optional<std::string>::has_value)) return false;
            for (const auto& record : records) all.push_back(record.value_or(""));
            return true;
        });
        return all;
    }

    Network& network_;
    size_t round_ = 0;
};

}  // namespace

void run_on_peers(unsigned peers, const std::function<void(Cluster&)>& work) {
    Network network;
    std::vector<std::jthread> threads;
    for (unsigned self = 0; self < peers; ++self) {
        threads.emplace_back([&, self] {
            try {
                ThreadPeer peer(network, self, peers);
                work(peer);
            } catch (...) {
                const std::lock_guard lock(network.mutex);
                if (!network.failure) network.failure = std::current_exception();
            }
        });
    }
    threads.clear();
    if (network.failure) std::rethrow_exception(network.failure);
}

}  // namespace trilith::test
