#include "base/parallel.h"

#include <pthread.h>

#include <algorithm>
#include <atomic>
#include <condition_variable>
#include <exception>
#include <mutex>

namespace trilith {
namespace {

// std::thread cannot be told its stack size, and 8 MiB each would count against `ulimit -v`.
constexpr size_t kStackBytes = kMiB;

// Runs `body` on up to `threads` threads. Bodies share out work as they go, so a thread that the
// system refuses only costs speed.
void run_team(unsigned threads, const std::function<void(unsigned)>& body) {
    struct Member {
        const std::function<void(unsigned)>* body;
        unsigned thread;
        pthread_t handle;
    };
    const auto start = [](void* argument) -> void* {
        const auto* member = static_cast<Member*>(argument);
        (*member->body)(member->thread);
        return nullptr;
    };
    std::vector<Member> members(threads);
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, kStackBytes);
    unsigned started = 1;
    for (; started < threads; ++started) {
        Member& member = members[started];
        member = {&body, started, {}};
        if (pthread_create(&member.handle, &attributes, start, &member) != 0) break;
    }
    pthread_attr_destroy(&attributes);
    body(0);
    for (unsigned i = 1; i < started; ++i) pthread_join(members[i].handle, nullptr);
}

template <class Action>
std::exception_ptr attempt(const Action& action) noexcept {
    try {
        action();
        return nullptr;
    } catch (...) {
        return std::current_exception();
    }
}

}  // namespace

void for_each_task(unsigned threads, uint64_t count,
                   const std::function<void(unsigned, uint64_t)>& task) {
    std::atomic<uint64_t> next = 0;
    std::atomic<bool> failed = false;
    std::exception_ptr first_error;
    run_team(static_cast<unsigned>(std::clamp<uint64_t>(count, 1, threads)), [&](unsigned thread) {
        const auto error = attempt([&] {
            for (uint64_t i = next++; i < count && !failed; i = next++) task(thread, i);
        });
        if (error && !failed.exchange(true)) first_error = error;
    });
    if (first_error) std::rethrow_exception(first_error);
}

void for_each_piece(unsigned threads, uint64_t count, size_t step,
                    const std::function<void(unsigned, uint64_t, size_t)>& task) {
    for_each_task(threads, divide_up(count, step), [&](unsigned thread, uint64_t piece) {
        task(thread, piece * step, std::min<uint64_t>(step, count - piece * step));
    });
}

void run_ordered(unsigned threads, const OrderedSteps& steps) {
    std::mutex taking;
    uint64_t taken = 0;
    std::atomic<bool> ended = false;
    std::mutex giving;
    std::condition_variable turn_changed;
    uint64_t turn = 0;
    std::exception_ptr first_error;

    run_team(threads, [&](unsigned thread) {
        while (true) {
            std::unique_lock take_lock(taking);
            if (ended) return;
            bool more = false;
            auto error = attempt([&] { more = steps.take(thread); });
            if (!more) ended = true;
            if (!more && !error) return;
            const uint64_t ticket = taken++;
            take_lock.unlock();

            if (!error) error = attempt([&] { steps.work(thread); });

            std::unique_lock give_lock(giving);
            turn_changed.wait(give_lock, [&] { return turn == ticket; });
            if (!error && !first_error) error = attempt([&] { steps.give(thread); });
            if (error && !first_error) first_error = error;
            if (first_error) ended = true;
            const bool follows = steps.follow && !first_error;
            ++turn;
            give_lock.unlock();
            turn_changed.notify_all();

            if (follows && (error = attempt([&] { steps.follow(thread); }))) {
                give_lock.lock();
                if (!first_error) first_error = error;
                ended = true;
            }
        }
    });
    if (first_error) std::rethrow_exception(first_error);
}

}  // namespace trilith
