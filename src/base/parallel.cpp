#include "base/parallel.h"

#include <atomic>
#include <condition_variable>
#include <exception>
#include <mutex>

namespace trilith {
namespace {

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

uint64_t for_each_task_until(Threads threads, uint64_t first, uint64_t end,
                             const std::function<bool()>& pauses,
                             const std::function<void(unsigned, uint64_t)>& task) {
    std::atomic<uint64_t> next = first;
    std::atomic<bool> failed = false;
    std::exception_ptr first_error;
    threads.at_most(end - first).run([&](unsigned thread) {
        const auto error = attempt([&] {
            // The first task is always done, so that a caller who asks again makes progress.
            while (!failed && !(pauses && next > first && pauses())) {
                const uint64_t i = next++;
                if (i >= end) return;
                threads.check_stop();
                task(thread, i);
            }
        });
        if (error && !failed.exchange(true)) first_error = error;
    });
    if (first_error) std::rethrow_exception(first_error);
    return std::min(next.load(), end);
}

void for_each_task(Threads threads, uint64_t count,
                   const std::function<void(unsigned, uint64_t)>& task) {
    for_each_task_until(threads, 0, count, nullptr, task);
}

void for_each_piece(Threads threads, uint64_t count, size_t step,
                    const std::function<void(unsigned, uint64_t, size_t)>& task) {
    for_each_task(threads, divide_up(count, step), [&](unsigned thread, uint64_t piece) {
        task(thread, piece * step, std::min<uint64_t>(step, count - piece * step));
    });
}

void run_ordered(Threads threads, const OrderedSteps& steps) {
    std::mutex taking;
    uint64_t taken = 0;
    std::atomic<bool> ended = false;
    std::mutex giving;
    // There are never more tickets out than threads, so only the next in line is woken.
    std::vector<std::condition_variable> is_next(threads);
    uint64_t given = 0;
    std::exception_ptr first_error;

    threads.run([&](unsigned thread) {
        while (true) {
            std::unique_lock take_lock(taking);
            if (ended) return;
            bool more = false;
            auto error = attempt([&] {
                threads.check_stop();
                more = steps.take(thread);
            });
            if (!more) ended = true;
            if (!more && !error) return;
            const uint64_t ticket = taken++;
            take_lock.unlock();

            if (!error) error = attempt([&] { steps.work(thread); });

            std::unique_lock give_lock(giving);
            is_next[ticket % threads].wait(give_lock, [&] { return given == ticket; });
            if (!error && !first_error) error = attempt([&] { steps.give(thread); });
            if (error && !first_error) first_error = error;
            if (first_error) ended = true;
            const bool follows = steps.follow && !first_error;
            ++given;
            give_lock.unlock();
            is_next[(ticket + 1) % threads].notify_one();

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
