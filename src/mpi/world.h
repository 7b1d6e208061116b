// The little of MPI that is needed. Waits sleep rather than spin, since ranks may share cores.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>

namespace trilith::mpi {

using Message = std::array<std::uint64_t, 11>;

/// Only the thread that made it may use it.
class World {
public:
    World(int& argc, char**& argv);
    World(const World&) = delete;
    World& operator=(const World&) = delete;
    ~World();

    int rank() const { return rank_; }
    int size() const { return size_; }
    int ranks_on_this_node() const { return local_size_; }

    /// Whether MPI allows threads beside the one that calls it.
    bool allows_threads() const { return allows_threads_; }

    /// Gives every rank the text of rank 0.
    void broadcast(std::string& text) const;
    void barrier() const;
    void send(int to, const Message& message) const;
    /// The sender and its message, if one comes within a moment.
    std::optional<std::pair<int, Message>> poll() const;
    /// Ends all ranks.
    [[noreturn]] void abort(int status) const;

private:
    int rank_ = 0;
    int size_ = 1;
    int local_size_ = 1;
    bool allows_threads_ = false;
};

}  // namespace trilith::mpi
