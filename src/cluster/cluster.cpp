#include "cluster/cluster.h"

#include <algorithm>
#include <chrono>
#include <numeric>
#include <thread>

#include "runtime/errors.h"

namespace trilith {
namespace {

class Alone final : public Cluster {
public:
    Alone() : Cluster(0, 1) {}

    void add_up(std::span<uint64_t> /*counts*/) override {}
    void add_up_before(std::span<uint64_t> counts) override { std::ranges::fill(counts, 0); }
    Ticket start_sending(unsigned /*to*/, int /*channel*/, std::string_view /*message*/) override {
        throw std::logic_error("there is no other peer");
    }
    bool is_taken(Ticket /*ticket*/) override { return true; }
    std::optional<unsigned> receive(int /*channel*/,
                                    const std::function<char*(size_t)>& /*room*/) override {
        return std::nullopt;
    }

private:
    std::vector<std::string> gather_records(const std::string& own) override { return {own}; }
};

}  // namespace

Cluster& Cluster::alone() {
    static Alone only;
    return only;
}

std::vector<unsigned> Cluster::in_turn_from(unsigned first) const {
    std::vector<unsigned> peers(size_);
    for (unsigned& peer : peers) peer = first++ % size_;
    return peers;
}

void Cluster::add_up_checked(std::span<uint64_t> counts) {
    const auto all = gather(std::accumulate(counts.begin(), counts.end(), uint128_t{0}));
    if (std::accumulate(all.begin(), all.end(), uint128_t{0}) > UINT64_MAX) fail_count_overflow();
    add_up(counts);
}

void Cluster::send(unsigned to, int channel, std::string_view message) {
    const Ticket ticket = start_sending(to, channel, message);
    wait_until([&] { return is_taken(ticket); });
}

std::string Cluster::await_message(int channel) {
    std::string message;
    const auto room = [&](size_t size) { return message.assign(size, '\0').data(); };
    wait_until([&] { return receive(channel, room).has_value(); });
    return message;
}

void Cluster::wait_until(const std::function<bool()>& holds) {
    using Clock = std::chrono::steady_clock;
    constexpr std::chrono::microseconds kLongestPause(2000);
    for (std::chrono::microseconds pause(20); !holds();
         pause = std::min(pause * 5 / 4, kLongestPause)) {
        const Clock::time_point start = Clock::now();
        std::this_thread::sleep_for(pause);
        seconds_waited_ += std::chrono::duration<double>(Clock::now() - start).count();
    }
}

}  // namespace trilith
