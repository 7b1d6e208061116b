// The ways in which work is spread over threads. Each passes the first exception to its caller.
#pragma once

#include <algorithm>
#include <atomic>
#include <functional>
#include <vector>

#include "runtime/team.h"

namespace trilith {

/// State that one thread owns sits on cache lines of its own.
inline constexpr size_t kCacheLine = 64;

/// Some of a team's threads, the caller among them. In arithmetic it stands for their number.
class Threads {
public:
    /// The calling thread alone.
    Threads() = default;
    explicit Threads(Team& team) : team_(&team), count_(team.size()) {}

    operator unsigned() const { return count_; }

    /// Never fewer than one.
    Threads at_most(uint64_t count) const {
        Threads fewer = *this;
        fewer.count_ = narrow<unsigned>(std::clamp<uint64_t>(count, 1, count_));
        return fewer;
    }

    /// Calls `body(thread)` on up to that many threads. It must not throw.
    void run(const std::function<void(unsigned)>& body) const {
        team_ == nullptr ? body(0) : team_->run(count_, body);
    }
    /// Throws Cancelled if the host has asked for the work to stop.
    void check_stop() const {
        if (team_ != nullptr) team_->monitor().check_stop();
    }

private:
    Team* team_ = nullptr;
    unsigned count_ = 1;
};

/// Calls `task(thread, i)` for each i below `count`, in rising order of starting.
void for_each_task(Threads threads, uint64_t count,
                   const std::function<void(unsigned, uint64_t)>& task);

/// Like `for_each_task` for [first, end), but no task is started once `pauses()` holds. Returns the
/// first task that was not done.
uint64_t for_each_task_until(Threads threads, uint64_t first, uint64_t end,
                             const std::function<bool()>& pauses,
                             const std::function<void(unsigned, uint64_t)>& task);

/// Cuts [0, count) into pieces of `step` and calls `task(thread, first, size)` for each.
void for_each_piece(Threads threads, uint64_t count, size_t step,
                    const std::function<void(unsigned, uint64_t, size_t)>& task);

/// Each thread takes some work (one thread at a time, until `take` returns false), does it (all at
/// once), and gives it on (in the order of taking). Exceptions keep that order too.
struct OrderedSteps {
    std::function<bool(unsigned)> take;
    std::function<void(unsigned)> work;
    std::function<void(unsigned)> give;
    /// Optional: more work after giving, on all threads at once.
    std::function<void(unsigned)> follow = nullptr;
};
void run_ordered(Threads threads, const OrderedSteps& steps);

/// Jobs that one thread begins, in one of a few slots, and that all threads then finish.
struct SharedJobs {
    uint64_t count;
    unsigned slots;
    /// Returns how many tasks the job has.
    std::function<size_t(unsigned thread, unsigned slot, uint64_t job)> begin;
    std::function<void(unsigned thread, unsigned slot, size_t task)> work;
};
void run_shared(Threads threads, const SharedJobs& jobs);

/// Makes `greatest` at least `value`. Threads may do this at once.
template <class T>
void raise_to(std::atomic<T>& greatest, T value) {
    for (T known = greatest; value > known && !greatest.compare_exchange_weak(known, value);) {
    }
}

template <class T, class... Arguments>
std::vector<T> one_per_thread(unsigned threads, Arguments&&... arguments) {
    std::vector<T> states;
    states.reserve(threads);
    for (unsigned thread = 0; thread < threads; ++thread) states.emplace_back(arguments...);
    return states;
}

}  // namespace trilith
