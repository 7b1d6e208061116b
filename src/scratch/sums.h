// An array of 64-bit counters that many threads add to. If it does not fit in memory, additions
// wait in buckets, and are summed a range at a time.
#pragma once

#include <optional>

#include "scratch/buckets.h"
#include "scratch/column.h"
#include "scratch/workspace.h"

namespace trilith {

class Sums {
    struct Addition {
        uint64_t index;
        uint64_t amount;
    };
    struct [[gnu::packed]] Spilled {
        uint32_t index;  // Within its range.
        uint64_t amount;
    };

public:
    /// One thread's way in. A small cache merges the additions to hubs and to near neighbours.
    class alignas(kCacheLine) Adder {
    public:
        Adder(Sums& sums, size_t bytes);

        void add(uint64_t index, uint64_t amount) {
            Addition& cached = cache_[index & (cache_.size() - 1)];
            // Branch-free, since hits and misses come in no pattern.
            const bool hit = cached.index == index;
            evicted_[evicted_count_] = cached;
            evicted_count_ += static_cast<size_t>(!hit) & static_cast<size_t>(cached.amount != 0);
            cached = {index, amount + (cached.amount & (0 - static_cast<uint64_t>(hit)))};
            if (evicted_count_ == evicted_.size()) pass_on_evicted();
        }
        void flush();

    private:
        void pass_on_evicted();
        void pass_on(std::span<const Addition> additions);

        Sums* sums_;
        Buffer<Addition> cache_;
        Buffer<Addition> evicted_;
        size_t evicted_count_ = 0;
        std::optional<Buckets<Spilled>::Writer> writer_;
    };

    /// `adding_bytes` holds until `finish`, which then uses `summing_bytes`.
    Sums(Workspace& workspace, uint64_t size, size_t adding_bytes, size_t summing_bytes);
    Sums(const Sums&) = delete;
    Sums& operator=(const Sums&) = delete;

    Adder& adder(unsigned thread) { return adders_[thread]; }

    /// Calls `take(first index, sums)` for consecutive ranges.
    void finish(const std::function<void(uint64_t, std::span<const uint64_t>)>& take);

    template <class T>
    Column<T> finish_as_column() {
        ColumnWriter<T> column(workspace_.pages());
        finish([&](uint64_t /*first*/, std::span<const uint64_t> sums) {
            for (const uint64_t sum : sums) column.push(static_cast<T>(sum));
        });
        return column.finish();
    }

private:
    Workspace& workspace_;
    uint64_t size_;
    SumsPlan plan_;
    Buffer<uint64_t> sums_;
    std::optional<Buckets<Spilled>> buckets_;
    std::vector<Adder> adders_;
};

}  // namespace trilith
