#include "apps/mpi/world.h"

#include <mpi.h>

#include <cstdlib>
#include <numeric>
#include <thread>

#include "apps/cli/process.h"
#include "io/write/temporary_name.h"
#include "runtime/system.h"

namespace trilith::mpi {
namespace {

// A request is a pointer or an int, as the MPI has it.
using RequestInTicket = std::array<MPI_Request, sizeof(Cluster::Ticket) / sizeof(MPI_Request)>;

unsigned ask(int (*question)(MPI_Comm, int*), MPI_Comm ranks) {
    int answer = 0;
    question(ranks, &answer);
    return narrow<unsigned>(answer);
}

}  // namespace

Session::Session(int& argc, char**& argv) {
    // Open MPI takes a third of a second to look for fabrics, which one node has no use for.
    const auto ranks = environment("OMPI_COMM_WORLD_SIZE");
    if (ranks && ranks == environment("OMPI_COMM_WORLD_LOCAL_SIZE") && !environment("OMPI_MCA_pml"))
        setenv("OMPI_MCA_mtl", "^psm,psm2,ofi", 0);
    // A rank maps the buffers in which its neighbours pass it messages, so those are kept small.
    for (const auto& [name, value] : {std::pair("OMPI_MCA_btl_vader_fbox_max", "0"),
                                      {"OMPI_MCA_btl_vader_eager_limit", "256"},
                                      {"OMPI_MCA_btl_vader_free_list_num", "0"},
                                      {"OMPI_MCA_btl_vader_free_list_inc", "4"}})
        setenv(name, value, 0);
    int provided = 0;
    MPI_Init_thread(&argc, &argv, MPI_THREAD_SERIALIZED, &provided);
    allows_threads_ = provided >= MPI_THREAD_SERIALIZED;
}

Session::~Session() { MPI_Finalize(); }

World::World() : Cluster(ask(MPI_Comm_rank, MPI_COMM_WORLD), ask(MPI_Comm_size, MPI_COMM_WORLD)) {
    MPI_Comm node = MPI_COMM_NULL;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
    local_size_ = ask(MPI_Comm_size, node);
    MPI_Comm_free(&node);
}

template <class Start>
Cluster::Ticket World::start(size_t bytes, const Start& call) {
    RequestInTicket request{};
    const std::lock_guard lock(mutex_);
    call(request.data());
    if (!is_alone()) bytes_sent_ += bytes;
    return std::bit_cast<Ticket>(request);
}

bool World::is_taken(Ticket ticket) {
    auto request = std::bit_cast<RequestInTicket>(ticket);
    int is_done = 0;
    const std::lock_guard lock(mutex_);
    MPI_Test(request.data(), &is_done, MPI_STATUS_IGNORE);
    return is_done != 0;
}

// Each test may take a collective call one step on, so a few are made before every pause.
void World::wait_for(Ticket ticket) {
    constexpr int kTests = 8;
    wait_until([&] {
        for (int i = 0; i < kTests; ++i) {
            if (is_taken(ticket)) return true;
        }
        return false;
    });
}

void World::add_up(std::span<uint64_t> counts) {
    wait_for(start(counts.size_bytes(), [&](MPI_Request* request) {
        MPI_Iallreduce(MPI_IN_PLACE, counts.data(), narrow<int>(counts.size()), MPI_UINT64_T,
                       MPI_SUM, MPI_COMM_WORLD, request);
    }));
}

void World::add_up_before(std::span<uint64_t> counts) {
    const std::vector<uint64_t> own(counts.begin(), counts.end());
    wait_for(start(counts.size_bytes(), [&](MPI_Request* request) {
        MPI_Iexscan(own.data(), counts.data(), narrow<int>(counts.size()), MPI_UINT64_T, MPI_SUM,
                    MPI_COMM_WORLD, request);
    }));
    if (leads()) std::ranges::fill(counts, 0);
}

std::vector<std::string> World::gather_records(const std::string& own) {
    const int own_size = narrow<int>(own.size());
    std::vector<int> sizes(size());
    wait_for(start(sizeof own_size * (size() - 1), [&](MPI_Request* request) {
        MPI_Iallgather(&own_size, 1, MPI_INT, sizes.data(), 1, MPI_INT, MPI_COMM_WORLD, request);
    }));
    std::vector<int> starts(size());
    std::exclusive_scan(sizes.begin(), sizes.end(), starts.begin(), 0);
    std::string all(narrow<size_t>(starts.back() + sizes.back()), '\0');
    wait_for(start(own.size() * (size() - 1), [&](MPI_Request* request) {
        MPI_Iallgatherv(own.data(), own_size, MPI_CHAR, all.data(), sizes.data(), starts.data(),
                        MPI_CHAR, MPI_COMM_WORLD, request);
    }));
    std::vector<std::string> records;
    for (unsigned rank = 0; rank < size(); ++rank)
        records.push_back(all.substr(narrow<size_t>(starts[rank]), narrow<size_t>(sizes[rank])));
    return records;
}

// A synchronous send keeps MPI from piling up messages in the receiver's memory.
Cluster::Ticket World::start_sending(unsigned to, int channel, std::string_view message) {
    return start(message.size(), [&](MPI_Request* request) {
        MPI_Issend(message.data(), narrow<int>(message.size()), MPI_CHAR, narrow<int>(to), channel,
                   MPI_COMM_WORLD, request);
    });
}

std::optional<unsigned> World::receive(int channel, const std::function<char*(size_t)>& room) {
    MPI_Status status;
    MPI_Message message = MPI_MESSAGE_NULL;
    int has_come = 0;
    int bytes = 0;
    {
        const std::lock_guard lock(mutex_);
        // A probe that fails is what lets MPI notice new messages.
        for (int i = 0; i < 2 && has_come == 0; ++i)
            MPI_Improbe(MPI_ANY_SOURCE, channel, MPI_COMM_WORLD, &has_come, &message, &status);
        if (has_come == 0) return std::nullopt;
        MPI_Get_count(&status, MPI_CHAR, &bytes);
    }
    wait_for(start(0, [&](MPI_Request* request) {
        MPI_Imrecv(room(narrow<size_t>(bytes)), bytes, MPI_CHAR, &message, request);
    }));
    return narrow<unsigned>(status.MPI_SOURCE);
}

void World::fail() {
    // What all ranks meet is said once, by the first, which ends the others while they wait.
    if (!leads()) std::this_thread::sleep_for(std::chrono::seconds(1));
    mutex_.lock();
    if (on_failure_) on_failure_();
    const int status = cli::run_guarded([] { throw; });
    remove_temporary_names();
    MPI_Abort(MPI_COMM_WORLD, status);
    std::_Exit(status);
}

}  // namespace trilith::mpi
