// What a host's fork means for work that is under way. The child gets a copy of all memory, but
// only the thread that forked, so locks that other threads held stay locked there for good.
#pragma once

#include <sys/types.h>

#include <atomic>
#include <cstdint>
#include <mutex>

namespace trilith {

/// It changes with every fork, in the parent and in the child.
uint64_t count_of_forks();

/// Tells a child whether an object was at work when it was copied. Any number of threads may hold
/// it at once; it is locked like a mutex only so that the standard guards fit.
class WorkMark {
public:
    /// Whether the work was left behind in the parent. The object must then not even be destroyed.
    bool is_orphaned() const;
    /// Both throw a UsageError if it is orphaned.
    void check() const;
    void lock();
    void unlock() noexcept { --holders_; }

private:
    std::atomic<pid_t> process_ = 0;
    std::atomic<unsigned> holders_ = 0;
};

}  // namespace trilith
