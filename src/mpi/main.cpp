#include <algorithm>
#include <iostream>

#include "base/errors.h"
#include "base/system.h"
#include "cli/process.h"
#include "cli/values.h"
#include "mpi/cluster_job.h"

namespace trilith::mpi {
namespace {

constexpr std::string_view kUsage =
    "Usage: mpirun [-n RANKS] trilith-mpi count [options] INPUT...\n"
    "       mpirun [-n RANKS] trilith-mpi list -o DIR [options] INPUT...\n\n"
    "Ranks take shards of one prepared graph as they become free. `list` writes a part file for\n"
    "each shard and then DIR/manifest.json; run it again to finish after a failure. The options\n"
    "are those of `trilith --help`, and --memory and --threads are for each rank.\n";

// Ranks on one node share its memory, and its CPUs unless they are bound.
void share_defaults(const World& world, const cli::Arguments& arguments, Settings& settings) {
    const auto neighbours = static_cast<unsigned>(world.ranks_on_this_node());
    if (arguments.find("memory") == nullptr)
        settings.memory = std::max(kLeastMemory, settings.memory / neighbours);
    if (arguments.find("threads") == nullptr) {
        settings.threads =
            std::clamp(std::thread::hardware_concurrency() / neighbours, 1U, settings.threads);
    }
    // MPI goes on touching its buffers.
    settings.host_memory = peak_resident_bytes() + 2 * kMiB;
}

std::optional<ClusterJob> understand(const World& world, int argc, const char* const* argv) {
    cli::Arguments arguments = cli::parse_command_line(argc, argv);
    if (arguments.find("help") != nullptr || arguments.find("version") != nullptr) {
        const std::string text = arguments.find("help") != nullptr
                                     ? std::string(kUsage)
                                     : fmt::format("trilith-mpi {}\n", version());
        if (world.rank() == 0) std::cout << text;
        return std::nullopt;
    }
    if (arguments.command != "list" && arguments.command != "count") {
        throw UsageError(fmt::format("the command must be list or count\n\n{}", kUsage));
    }
    if (!world.allows_threads()) {
        throw ResourceError(
            "this MPI does not allow threads (MPI_THREAD_FUNNELED); use one that does, or run "
            "`trilith --shard I/N` as separate jobs");
    }
    const auto shards = arguments.settings.extract("shards");
    cli::add_defaults(arguments);
    for (const char* option : {"shard", "limit"}) {
        if (arguments.find(option) != nullptr)
            throw UsageError(fmt::format("--{} does not apply to trilith-mpi", option));
    }
    ClusterJob job{cli::make_job(arguments)};
    if (job.command == "list" && job.output == "-")
        throw UsageError("list needs a directory to write to, as in `-o DIR`");
    if (shards) job.shards = cli::parse_count(shards.mapped(), 1, 1'000'000);
    share_defaults(world, arguments, job.settings);
    return job;
}

}  // namespace
}  // namespace trilith::mpi

int main(int argc, char** argv) {
    using namespace trilith;
    cli::set_up_process();
    const mpi::World world(argc, argv);
    std::optional<mpi::ClusterJob> job;
    try {
        job = mpi::understand(world, argc, argv);
    } catch (...) {
        // All ranks have the same arguments, so the others give rank 0 the time to say it once.
        if (world.rank() != 0) std::this_thread::sleep_for(std::chrono::seconds(5));
        world.abort(cli::run_guarded([] { throw; }));
    }
    if (job) mpi::run_on_cluster(world, std::move(*job));
    return 0;
}
