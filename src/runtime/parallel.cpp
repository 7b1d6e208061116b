#include "runtime/parallel.h"

#include <algorithm>
#include <atomic>
#include <condition_variable>
#include <exception>
#include <mutex>

#include "runtime/spin.h"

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

class JobBoard {
public:
    JobBoard(Threads threads, const SharedJobs& jobs)
        : threads_(threads), jobs_(jobs), slots_(jobs.slots) {}

    // A free slot is filled first, so that there are always tasks to take.
    void serve(unsigned thread) noexcept {
        std::unique_lock lock(mutex_);
        while (!error_) {
            const auto free = std::ranges::find(slots_, false, &Slot::is_taken);
            const auto oldest = std::ranges::min_element(slots_, {}, [](const Slot& slot) {
                return slot.next_task < slot.tasks ? slot.job : UINT64_MAX;
            });
            if (free != slots_.end() && next_job_ < jobs_.count) {
                begin(thread, *free, lock);
            } else if (oldest->next_task < oldest->tasks) {
                work(thread, *oldest, lock);
            } else if (std::ranges::any_of(slots_, &Slot::is_taken)) {
                changed_.wait(lock);
            } else {
                break;
            }
        }
        changed_.notify_all();
    }
    std::exception_ptr error() const { return error_; }

private:
    struct Slot {
        bool is_taken = false;
        uint64_t job = 0;
        size_t tasks = 0;
        size_t next_task = 0;
        size_t tasks_done = 0;
    };
    unsigned number_of(const Slot& slot) const { return narrow<unsigned>(&slot - slots_.data()); }

    template <class Action>
    void do_unlocked(std::unique_lock<std::mutex>& lock, const Action& action) {
        lock.unlock();
        const auto error = attempt([&] {
            threads_.check_stop();
            action();
        });
        lock.lock();
        if (!error_) error_ = error;
    }

    void begin(unsigned thread, Slot& slot, std::unique_lock<std::mutex>& lock) {
        const uint64_t job = next_job_++;
        slot = {.is_taken = true, .job = job};
        size_t tasks = 0;
        do_unlocked(lock, [&] { tasks = jobs_.begin(thread, number_of(slot), job); });
        slot.tasks = tasks;
        slot.is_taken = tasks > 0;
        changed_.notify_all();
    }

    void work(unsigned thread, Slot& slot, std::unique_lock<std::mutex>& lock) {
        const size_t task = slot.next_task++;
        do_unlocked(lock, [&] { jobs_.work(thread, number_of(slot), task); });
        slot.is_taken = ++slot.tasks_done < slot.tasks;
    }

    Threads threads_;
    const SharedJobs& jobs_;
    std::mutex mutex_;
    std::condition_variable changed_;
    std::vector<Slot> slots_;
    uint64_t next_job_ = 0;
    std::exception_ptr error_;
};

}  // namespace

void run_shared(Threads threads, const SharedJobs& jobs) {
    JobBoard board(threads, jobs);
    threads.run([&](unsigned thread) { board.serve(thread); });
    if (board.error()) std::rethrow_exception(board.error());
}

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
    std::atomic<uint64_t> given = 0;
    std::exception_ptr first_error;

    threads.run([&](unsigned thread) {
        while (true) {
            auto take_lock = lock_after_spinning(taking);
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

            spin_until([&] { return given == ticket; });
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
