#include "runtime/team.h"

#include <algorithm>
#include <span>
#include <utility>

#include "runtime/spin.h"

namespace trilith {

void Team::start_helpers(size_t count) {
    // std::thread cannot be told its stack size, and 8 MiB each would count against `ulimit -v`.
#ifdef __SANITIZE_THREAD__
    constexpr size_t kStackBytes = 4 * kMiB;  // It keeps most of a MiB of its own there.
#else
    constexpr size_t kStackBytes = kMiB;
#endif
    if (started_ >= count) return;
    const auto start = [](void* argument) -> void* {
        auto& helper = *static_cast<Helper*>(argument);
        helper.team->serve(helper);
        return nullptr;
    };
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, kStackBytes);
    for (; started_ < count; ++started_) {
        Helper& helper = helpers_[started_];
        helper.team = this;
        if (pthread_create(&helper.handle, &attributes, start, &helper) != 0) break;
    }
    pthread_attr_destroy(&attributes);
    if (started_ >= cores_ && !std::exchange(is_crowded_, true)) ++crowded_teams;
}

void Team::serve(Helper& helper) {
    const auto thread = narrow<unsigned>(&helper - helpers_.data() + 1);
    const auto is_called = [&] { return helper.is_wanted || is_dismissed_; };
    while (true) {
        spin_until(is_called);
        std::unique_lock lock(mutex_);
        helper.woken.wait(lock, is_called);
        if (!helper.is_wanted.exchange(false)) return;
        const auto& body = *body_;
        ++working_;
        lock.unlock();
        body(thread);
        lock.lock();
        if (--working_ == 0) all_done_.notify_one();
    }
}

void Team::run(unsigned count, const std::function<void(unsigned)>& body) {
    if (count == 1) return body(0);
    std::unique_lock lock(mutex_);
    if (body_ != nullptr) {
        lock.unlock();
        return body(0);
    }
    start_helpers(count - 1);
    const auto wanted = std::span(helpers_).first(std::min<size_t>(started_, count - 1));
    body_ = &body;
    for (Helper& helper : wanted) helper.is_wanted = true;
    lock.unlock();
    for (Helper& helper : wanted) helper.woken.notify_one();
    body(0);
    lock.lock();
    // The work has all been taken, so a helper that has not woken yet is not waited for.
    for (Helper& helper : wanted) helper.is_wanted = false;
    const auto is_done = [&] { return working_ == 0; };
    lock.unlock();
    spin_until(is_done);
    lock.lock();
    all_done_.wait(lock, is_done);
    body_ = nullptr;
}

void Team::dismiss() noexcept {
    {
        const std::lock_guard lock(mutex_);
        is_dismissed_ = true;
    }
    for (Helper& helper : std::span(helpers_).first(std::exchange(started_, 0))) {
        helper.woken.notify_one();
        pthread_join(helper.handle, nullptr);
    }
    is_dismissed_ = false;
    if (std::exchange(is_crowded_, false)) --crowded_teams;
}

}  // namespace trilith
