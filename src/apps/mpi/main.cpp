#include <algorithm>
#include <iostream>

#include "apps/cli/job_checks.h"
#include "apps/cli/process.h"
#include "apps/mpi/cluster_job.h"
#include "runtime/errors.h"
#include "runtime/system.h"
#include "runtime/text.h"

namespace trilith::mpi {
namespace {

constexpr std::string_view kUsage =
    "Usage: mpirun [-n RANKS] trilith-mpi prepare -o FILE [options] INPUT...\n"
    "       mpirun [-n RANKS] trilith-mpi count|stats [options] INPUT...\n"
    "       mpirun [-n RANKS] trilith-mpi list|vertices|edges -o DIR [options] INPUT...\n\n"
    "All ranks read and prepare raw input together. Rows go to part files, and then comes\n"
    "DIR/_manifest.json; run `list` again to finish it after a failure. The options are those of\n"
    "`trilith COMMAND --help`, and --memory and --threads are for each rank.\n";

// PRRTE, which launches Open MPI 5, sends bytes twice when its write to a rank's pipe is cut short.
void check_forwarded_input(const cli::Arguments& arguments) {
    std::vector<std::string> paths = arguments.inputs;
    for (const char* option : {"vertex-table", "touching"}) {
        for (const std::string& path : arguments.values(option)) paths.push_back(path);
    }
    if (environment("PRTE_LAUNCHED") && std::ranges::any_of(paths, cli::is_standard_input))
        throw UsageError(
            "the mpirun of Open MPI 5 can repeat parts of standard input unnoticed; name a file, "
            "or a named pipe on the node of rank 0");
}

// Ranks on one node share its memory, and its CPUs unless they are bound.
void share_defaults(const World& world, const cli::Arguments& arguments, Settings& settings) {
    const auto neighbours = world.peers_on_this_node();
    if (arguments.find("memory") == nullptr)
        settings.memory = std::max(kLeastMemory, settings.memory / neighbours);
    if (arguments.find("threads") == nullptr) {
        settings.threads =
            std::clamp(std::thread::hardware_concurrency() / neighbours, 1U, settings.threads);
    }
    // Most of MPI's code runs only as it starts. The rest comes back, and so does some of the
    // memory of each neighbour that sends a message.
    constexpr size_t kCodeBytes = 6 * kMiB;
    constexpr size_t kBytesPerNeighbour = 64 * kKiB;
    settings.host_memory = forget_resident_code() + kCodeBytes + neighbours * kBytesPerNeighbour;
}

std::optional<cli::Job> understand(const Session& session, const World& world,
                                   cli::Arguments& arguments) {
    if (arguments.find("help") != nullptr || arguments.find("version") != nullptr) {
        const std::string text = arguments.find("help") != nullptr
                                     ? std::string(kUsage)
                                     : fmt::format("trilith-mpi {}\n", version());
        if (world.leads()) std::cout << text;
        return std::nullopt;
    }
    if (arguments.command.empty() ||
        !is_among(arguments.command, "prepare count stats list vertices edges")) {
        throw UsageError(fmt::format("the command must be one of these\n\n{}", kUsage));
    }
    if (!session.allows_threads()) {
        throw ResourceError(
            "this MPI does not allow threads (MPI_THREAD_SERIALIZED); use one that does, or run "
            "`trilith --shard I/N` as separate jobs");
    }
    cli::add_defaults(arguments);
    for (const char* option : {"shard", "limit"}) {
        if (arguments.find(option) != nullptr)
            throw UsageError(fmt::format("--{} does not apply to trilith-mpi", option));
    }
    cli::Job job = cli::make_job(arguments);
    if (writes_parts(job) && job.output == "-")
        throw UsageError(
            fmt::format("{} needs a directory to write to, as in `-o DIR`", job.command));
    // mpirun gives rank 0 a pipe even if it has nothing to pass on.
    if (arguments.inputs.empty()) throw UsageError("name an input file, or - for standard input");
    check_forwarded_input(arguments);
    share_defaults(world, arguments, job.settings);
    return job;
}

}  // namespace
}  // namespace trilith::mpi

int main(int argc, char** argv) {
    using namespace trilith;
    cli::set_up_process();
    const mpi::Session session(argc, argv);
    mpi::World world;
    cli::Arguments arguments{.is_for_cluster = true};
    cli::RunReport report(arguments, argc, argv);
    world.on_failure([&] { report.write_failure(); });
    try {
        cli::parse_command_line(argc, argv, arguments);
        if (auto job = mpi::understand(session, world, arguments))
            mpi::run_on_cluster(world, std::move(*job), cli::guard_of(arguments), report);
    } catch (...) {
        world.fail();
    }
    return 0;
}
