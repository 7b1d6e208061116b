// The threads of one graph's work. They start when first needed, and sleep between loops.
//
// oneTBB does not replace them: its scheduler belongs to the whole process, its stacks are large
// for a 32 MiB budget, and it aborts when the system refuses a thread, where this goes on with
// fewer.
#pragma once

#include <pthread.h>

#include <atomic>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <vector>

#include "runtime/monitor.h"

namespace trilith {

class Team {
public:
    /// What a thread's stack is expected to make resident.
    static constexpr size_t kResidentStackBytes = 384 * kKiB;

    Team(unsigned size, Monitor& monitor) : monitor_(monitor), helpers_(size - 1) {}
    Team(const Team&) = delete;
    Team& operator=(const Team&) = delete;
    ~Team() { dismiss(); }

    unsigned size() const { return narrow<unsigned>(helpers_.size() + 1); }
    Monitor& monitor() const { return monitor_; }

    /// Calls `body(thread)` on the caller and on up to `count - 1` other threads, and waits for
    /// them. Bodies must share out their work as they go: the system may refuse a thread, and a
    /// loop inside another gets only the caller.
    void run(unsigned count, const std::function<void(unsigned)>& body);

    /// Ends the threads, so that a host has none of ours between its calls and may fork.
    void dismiss() noexcept;

private:
    struct Helper {
        Team* team = nullptr;
        pthread_t handle{};
        std::condition_variable woken;
        std::atomic<bool> is_wanted = false;
    };
    void start_helpers(size_t count);
    void serve(Helper& helper);

    Monitor& monitor_;
    std::vector<Helper> helpers_;
    size_t started_ = 0;
    unsigned cores_ = default_threads();
    bool is_crowded_ = false;
    std::mutex mutex_;
    std::condition_variable all_done_;
    const std::function<void(unsigned)>* body_ = nullptr;
    std::atomic<size_t> working_ = 0;
    std::atomic<bool> is_dismissed_ = false;
};

}  // namespace trilith
