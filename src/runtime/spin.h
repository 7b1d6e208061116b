// Short waits without sleep. A core that goes idle can take a millisecond to come back, above all
// in a virtual machine, and many waits here are shorter than that.
#pragma once

#include <sched.h>

#include <atomic>
#include <chrono>
#include <mutex>

namespace trilith {

/// The teams in this process that have more threads than there are cores. No core goes idle then,
/// and spinning would only take turns from those that work.
inline std::atomic<unsigned> crowded_teams = 0;

/// Gives way to other threads until `is_over()`, but only for a short while. The caller must then
/// wait properly.
template <class Predicate>
bool spin_until(const Predicate& is_over) {
    using Clock = std::chrono::steady_clock;
    constexpr std::chrono::microseconds kLongestSpin(500);
    if (is_over()) return true;
    if (crowded_teams > 0) return false;
    for (const auto end = Clock::now() + kLongestSpin; Clock::now() < end;) {
        sched_yield();
        if (is_over()) return true;
    }
    return false;
}

inline std::unique_lock<std::mutex> lock_after_spinning(std::mutex& mutex) {
    std::unique_lock lock(mutex, std::defer_lock);
    if (!spin_until([&] { return lock.try_lock(); })) lock.lock();
    return lock;
}

}  // namespace trilith
