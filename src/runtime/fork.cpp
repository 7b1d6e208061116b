#include "runtime/fork.h"

#include <pthread.h>
#include <unistd.h>

#include "trilith/error.h"

namespace trilith {
namespace {

std::mutex forking;
uint64_t forks_so_far = 0;

void begin_fork() {
    forking.lock();
    ++forks_so_far;
}
void end_fork() { forking.unlock(); }

}  // namespace

uint64_t count_of_forks() {
    [[maybe_unused]] static const bool is_registered = [] {
        if (pthread_atfork(begin_fork, end_fork, end_fork) != 0) throw std::bad_alloc();
        return true;
    }();
    const std::lock_guard lock(forking);
    return forks_so_far;
}

bool WorkMark::is_orphaned() const { return holders_ > 0 && process_ != getpid(); }

void WorkMark::check() const {
    if (is_orphaned())
        throw UsageError(
            "this process was forked while the graph was answering a question, and cannot use it; "
            "fork between questions, or read the graph again here");
}

void WorkMark::lock() {
    check();
    process_ = getpid();
    ++holders_;
}

}  // namespace trilith
