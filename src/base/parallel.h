// The ways in which work is spread over threads. Each passes the first exception to its caller.
#pragma once

#include <functional>
#include <vector>

#include "base/types.h"

namespace trilith {

/// State that one thread owns sits on cache lines of its own.
inline constexpr size_t kCacheLine = 64;

/// Calls `task(thread, i)` for each i below `count`, in rising order of starting.
void for_each_task(unsigned threads, uint64_t count,
                   const std::function<void(unsigned, uint64_t)>& task);

/// Cuts [0, count) into pieces of `step` and calls `task(thread, first, size)` for each.
void for_each_piece(unsigned threads, uint64_t count, size_t step,
                    const std::function<void(unsigned, uint64_t, size_t)>& task);

/// Each thread takes a piece (one thread at a time, until `take` returns false), works on it
/// (all at once), and gives it on (in the order of taking). Exceptions keep that order too.
struct OrderedSteps {
    std::function<bool(unsigned)> take;
    std::function<void(unsigned)> work;
    std::function<void(unsigned)> give;
    /// Optional: more work after giving, on all threads at once.
    std::function<void(unsigned)> follow = nullptr;
};
void run_ordered(unsigned threads, const OrderedSteps& steps);

template <class T, class... Arguments>
std::vector<T> one_per_thread(unsigned threads, Arguments&&... arguments) {
    std::vector<T> states;
    states.reserve(threads);
    for (unsigned thread = 0; thread < threads; ++thread) states.emplace_back(arguments...);
    return states;
}

}  // namespace trilith
