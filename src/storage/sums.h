// An array of counters that many threads add to, and that need not fit in memory.
#pragma once

#include <algorithm>
#include <atomic>

#include "storage/updated_array.h"

namespace trilith {

template <class T>
class Sums {
    struct Addition {
        uint64_t index;
        T amount;
    };

public:
    /// One thread's additions. A small cache merges those to the counters that are hit most.
    class alignas(kCacheLine) Adder {
    public:
        Adder(UpdatedArray<T>& array, unsigned thread, const Budget& budget, size_t cached)
            : array_(&array),
              thread_(thread),
              cache_(budget, cached),
              evicted_(budget, cached / 32 + 1) {}

        void add(uint64_t index, T amount) {
            Addition& cached = cache_[index & (cache_.size() - 1)];
            // Branch-free, since hits and misses come in no pattern.
            const bool hit = cached.index == index;
            evicted_[evicted_count_] = cached;
            evicted_count_ += static_cast<size_t>(!hit) & static_cast<size_t>(cached.amount != 0);
            cached = {index, amount + (cached.amount & (0 - static_cast<T>(hit)))};
            if (evicted_count_ == evicted_.size()) pass_on_evicted();
        }

    private:
        friend Sums;
        void flush() {
            pass_on_evicted();
            pass_on(cache_);
            std::ranges::fill(cache_, Addition{});
        }
        void pass_on_evicted() { pass_on(evicted_.first(std::exchange(evicted_count_, 0))); }

        void pass_on(std::span<const Addition> additions) {
            constexpr size_t kAhead = 16;
            T* held = array_->held();
            for (size_t i = 0; i < additions.size(); ++i) {
                const auto [index, amount] = additions[i];
                if (amount == 0) continue;
                if (held == nullptr) {
                    array_->post(thread_, index, amount);
                    continue;
                }
                __builtin_prefetch(
                    held + additions[std::min(i + kAhead, additions.size() - 1)].index, 1);
                std::atomic_ref(held[index]).fetch_add(amount, std::memory_order_relaxed);
            }
        }

        UpdatedArray<T>* array_;
        unsigned thread_;
        Buffer<Addition> cache_;
        Buffer<Addition> evicted_;
        size_t evicted_count_ = 0;
    };

    /// The counters stay in memory if they fit `holding_bytes`. Otherwise it takes at most
    /// `adding_bytes`, and `settle` and `finish` need `settling_bytes` more.
    Sums(const WorkPhase& phase, uint64_t size, size_t holding_bytes, size_t adding_bytes,
         size_t settling_bytes)
        : threads_(phase.threads()),
          cached_(std::bit_floor(std::clamp<size_t>(
              std::min(adding_bytes / 4 / threads_ / sizeof(Addition), size), 1, kMostCached))),
          array_(phase, size, less(holding_bytes, cache_bytes()), less(adding_bytes, cache_bytes()),
                 settling_bytes) {
        for (unsigned thread = 0; thread < threads_; ++thread)
            adders_.emplace_back(array_, thread, phase.budget(), cached_);
    }
    /// For a step that has `bytes` for the counters alone.
    Sums(const WorkPhase& phase, uint64_t size, size_t bytes)
        : Sums(phase, size, bytes, bytes / 3, bytes / 3 * 2) {}
    Sums(const Sums&) = delete;
    Sums& operator=(const Sums&) = delete;

    Adder& adder(unsigned thread) { return adders_[thread]; }

    /// The scratch space that `settle` would free.
    uint64_t waiting_bytes() const { return array_.waiting_bytes(); }

    /// Adds `amounts` to the counters from `first` on. Threads may do this at once for ranges that
    /// do not overlap, while none uses an Adder, once `settle` has been called.
    void add_range(uint64_t first, std::span<const T> amounts) {
        if (T* held = array_.held()) {
            std::ranges::transform(amounts, std::span(held + first, amounts.size()), held + first,
                                   std::plus());
            return;
        }
        std::array<T, 64 * kKiB / sizeof(T)> stored;
        for (size_t done = 0; done < amounts.size(); done += stored.size()) {
            const auto some = amounts.subspan(done, std::min(stored.size(), amounts.size() - done));
            const uint64_t offset = (first + done) * sizeof(T);
            array_.stored().read(offset, stored.data(), some.size_bytes());
            std::ranges::transform(some, stored, stored.begin(), std::plus());
            array_.stored().overwrite(offset, stored.data(), some.size_bytes());
        }
    }

    /// The same for one counter, which no other thread adds to meanwhile.
    void add_alone(unsigned thread, uint64_t index, T amount) {
        if (T* held = array_.held()) {
            held[index] += amount;
        } else {
            array_.post(thread, index, amount);
        }
    }

    // These two need all other threads to be idle.
    void settle(const Budget& budget) { array_.apply(budget, add_to); }
    Column<T> finish() {
        for_each_task(threads_, adders_.size(),
                      [&](unsigned /*thread*/, uint64_t i) { adders_[i].flush(); });
        adders_.clear();
        return array_.finish(add_to);
    }

private:
    static constexpr size_t kMostCached = 16384;
    static constexpr auto add_to = [](T& sum, T amount) { sum += amount; };
    size_t cache_bytes() const { return threads_ * (cached_ + cached_ / 32) * sizeof(Addition); }

    Threads threads_;
    size_t cached_;
    UpdatedArray<T> array_;
    std::vector<Adder> adders_;
};

}  // namespace trilith
