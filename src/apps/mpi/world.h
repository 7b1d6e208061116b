// The ranks of an MPI job, as a Cluster.
#pragma once

#include <mutex>

#include "cluster/cluster.h"

namespace trilith::mpi {

/// MPI runs while it lives.
class Session {
public:
    Session(int& argc, char**& argv);
    Session(const Session&) = delete;
    Session& operator=(const Session&) = delete;
    ~Session();

    /// Whether any thread may call MPI, one at a time.
    bool allows_threads() const { return allows_threads_; }

private:
    bool allows_threads_ = false;
};

class World final : public Cluster {
public:
    World();

    unsigned peers_on_this_node() const override { return local_size_; }
    /// What this rank has sent to others. A sum among all counts once.
    uint64_t bytes_sent() const { return bytes_sent_; }

    void add_up(std::span<uint64_t> counts) override;
    void add_up_before(std::span<uint64_t> counts) override;
    Ticket start_sending(unsigned to, int channel, std::string_view message) override;
    bool is_taken(Ticket ticket) override;
    std::optional<unsigned> receive(int channel, const std::function<char*(size_t)>& room) override;

    /// Says what the current exception is, and ends all ranks.
    [[noreturn]] void fail();
    /// What `fail` does first, while the exception is current.
    void on_failure(std::function<void()> action) { on_failure_ = std::move(action); }

private:
    std::vector<std::string> gather_records(const std::string& own) override;
    template <class Start>
    Ticket start(size_t bytes, const Start& call);
    void wait_for(Ticket ticket);

    std::function<void()> on_failure_;
    std::mutex mutex_;
    unsigned local_size_ = 1;
    std::atomic<uint64_t> bytes_sent_ = 0;
};

}  // namespace trilith::mpi
