#include "apps/cli/process.h"

#include <fcntl.h>
#include <malloc.h>
#include <poll.h>
#include <sched.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include <array>
#include <csignal>

#include "apps/cli/console.h"
#include "apps/cli/failure.h"
#include "io/write/temporary_name.h"

namespace trilith::cli {
namespace {

// STXXL loads libgomp, which binds the first thread to one CPU as it starts if OMP_PROC_BIND or its
// like is set, as batch systems do. Trilith has no OpenMP threads, and all its own would inherit
// that CPU. So the affinity is noted before any library starts, and put back.
std::array<cpu_set_t, 8> cpus_at_start;

void note_cpus(int /*argc*/, char** /*argv*/, char** /*environment*/) {
    sched_getaffinity(0, sizeof cpus_at_start, reinterpret_cast<cpu_set_t*>(&cpus_at_start));
}

[[gnu::section(".preinit_array"), gnu::used]] void (*const kBeforeLibraries)(int, char**,
                                                                             char**) = note_cpus;

// Dies of the signal, so that the shell sees what happened.
void end_by(int signal) {
    remove_temporary_names();
    erase_progress_bar();
    std::signal(signal, SIG_DFL);
    std::raise(signal);
}

void watch_output(int stop) {
    // A reader that leaves after taking all the data is no failure, so a run that is ending gets
    // a moment to do so.
    constexpr int kGraceMilliseconds = 150;
    std::array<pollfd, 2> events = {{{stop, POLLIN, 0}, {STDOUT_FILENO, 0, 0}}};
    while (poll(events.data(), events.size(), -1) < 0 && errno == EINTR) {
    }
    if ((events[1].revents & POLLERR) != 0 && poll(events.data(), 1, kGraceMilliseconds) == 0)
        end_by(SIGPIPE);
}

}  // namespace

void set_up_process() {
    sched_setaffinity(0, sizeof cpus_at_start, cpus_at_start.data());

    // A closed standard descriptor must not be taken by one of our files. Using it still fails.
    for (int descriptor = 0; descriptor <= STDERR_FILENO; ++descriptor) {
        if (fcntl(descriptor, F_GETFD) < 0)
            open("/dev/null", descriptor == STDIN_FILENO ? O_WRONLY : O_RDONLY);
    }
    // Freed memory goes back to the system, and threads reserve no address space of their own.
    mallopt(M_ARENA_MAX, 1);
    mallopt(M_MMAP_THRESHOLD, 64 * kKiB);
    mallopt(M_TRIM_THRESHOLD, 256 * kKiB);

    // These two then show as errors of write().
    std::signal(SIGPIPE, SIG_IGN);
    std::signal(SIGXFSZ, SIG_IGN);
    for (const int signal :
         {SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGXCPU, SIGUSR1, SIGUSR2, SIGALRM}) {
        if (std::signal(signal, end_by) == SIG_IGN) std::signal(signal, SIG_IGN);
    }
}

int run_guarded(const std::function<void()>& action) noexcept {
    try {
        action();
        return 0;
    } catch (...) {
        const Failure failure = current_failure();
        if (failure.status == kReaderLeft) end_by(SIGPIPE);
        print_error(failure.message());
        return failure.status;
    }
}

PipeWatch::PipeWatch() {
    struct stat status {};
    if (fstat(STDOUT_FILENO, &status) != 0 || !S_ISFIFO(status.st_mode)) return;
    stop_ = File(eventfd(0, EFD_CLOEXEC), "");
    try {
        if (stop_.descriptor() >= 0) thread_ = std::thread(watch_output, stop_.descriptor());
    } catch (const std::system_error&) {
        // Without the watch, the next write notices.
    }
}

PipeWatch::~PipeWatch() {
    if (!thread_.joinable()) return;
    eventfd_write(stop_.descriptor(), 1);
    thread_.join();
}

}  // namespace trilith::cli
