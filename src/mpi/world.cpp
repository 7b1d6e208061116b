#include "mpi/world.h"

#include <mpi.h>

#include <chrono>
#include <cstdlib>
#include <thread>

namespace trilith::mpi {
namespace {

void pause() { std::this_thread::sleep_for(std::chrono::milliseconds(1)); }

void wait_for(MPI_Request request) {
    for (int done = 0; MPI_Test(&request, &done, MPI_STATUS_IGNORE), done == 0;) pause();
}

}  // namespace

World::World(int& argc, char**& argv) {
    int provided = 0;
    MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);
    allows_threads_ = provided >= MPI_THREAD_FUNNELED;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
    MPI_Comm_size(MPI_COMM_WORLD, &size_);
    MPI_Comm node = MPI_COMM_NULL;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
    MPI_Comm_size(node, &local_size_);
    MPI_Comm_free(&node);
}

World::~World() { MPI_Finalize(); }

void World::broadcast(std::string& text) const {
    MPI_Request request = MPI_REQUEST_NULL;
    std::uint64_t size = text.size();
    MPI_Ibcast(&size, 1, MPI_UINT64_T, 0, MPI_COMM_WORLD, &request);
    wait_for(request);
    text.resize(size);
    MPI_Bcast(text.data(), static_cast<int>(size), MPI_CHAR, 0, MPI_COMM_WORLD);
}

void World::barrier() const {
    MPI_Request request = MPI_REQUEST_NULL;
    MPI_Ibarrier(MPI_COMM_WORLD, &request);
    wait_for(request);
}

void World::send(int to, const Message& message) const {
    MPI_Send(message.data(), static_cast<int>(message.size()), MPI_UINT64_T, to, 0, MPI_COMM_WORLD);
}

std::optional<std::pair<int, Message>> World::poll() const {
    MPI_Status status;
    int arrived = 0;
    MPI_Iprobe(MPI_ANY_SOURCE, 0, MPI_COMM_WORLD, &arrived, &status);
    if (arrived == 0) {
        pause();
        return std::nullopt;
    }
    Message message{};
    MPI_Recv(message.data(), static_cast<int>(message.size()), MPI_UINT64_T, status.MPI_SOURCE, 0,
             MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    return std::pair(status.MPI_SOURCE, message);
}

void World::abort(int status) const {
    MPI_Abort(MPI_COMM_WORLD, status);
    std::_Exit(status);
}

}  // namespace trilith::mpi
