// An array that many threads update at random places. If it does not fit in memory it lies in
// scratch space, and updates wait in buckets until they are applied a range at a time.
#pragma once

#include <algorithm>
#include <optional>

#include "storage/buckets.h"
#include "storage/column.h"
#include "storage/work_phase.h"

namespace trilith {

template <class T>
class UpdatedArray {
public:
    /// The array is held in memory if it fits `holding_bytes`. Otherwise it takes at most
    /// `posting_bytes`, and applying the updates needs `applying_bytes` more.
    UpdatedArray(const WorkPhase& phase, uint64_t size, size_t holding_bytes, size_t posting_bytes,
                 size_t applying_bytes)
        : phase_(phase), size_(size), stored_(std::make_shared<Spool>(phase.pages())) {
        if (size * sizeof(T) <= holding_bytes) {
            held_ = Buffer<T>(phase.budget(), size);
            return;
        }
        const size_t writer_bytes = posting_bytes / phase.threads();
        plan_ranges(writer_bytes, applying_bytes);
        buckets_.emplace(phase.pages(), divide_up(size, uint64_t{1} << range_bits_), writer_bytes,
                         sizeof(Update));
        writers_ = one_per_thread<Buckets::Writer>(phase.threads(), *buckets_, phase.budget());
    }

    /// Null unless the array is in memory.
    T* held() const { return held_.data(); }

    uint64_t waiting_bytes() const { return buckets_ ? buckets_->stored_bytes() : 0; }

    // The next three are for an array that is not in memory.
    void post(unsigned thread, uint64_t index, T value) {
        writers_[thread].add(index >> range_bits_,
                             Update{narrow(index & ((uint64_t{1} << range_bits_) - 1)), value});
    }
    /// It has its values once `apply` has been called.
    Spool& stored() { return *stored_; }

    /// Calls `combine(entry, value)` for all waiting updates. No other thread may be running.
    template <class Combine>
    void apply(const Budget& given, const Combine& combine) {
        if (!buckets_) return;
        flush_all(writers_, phase_.threads());
        const bool is_new = stored_->size() == 0;
        if (is_new) stored_->reserve(size_ * sizeof(T));
        const size_t range_size = std::min(size_, uint64_t{1} << range_bits_);
        const size_t each = range_size * sizeof(T) + 2 * batch_bytes_;
        const Budget budget = given.at_least(each);
        const Threads appliers = phase_.threads().at_most(budget.bytes() / each);
        const auto buffers = one_per_thread<Buffer<T>>(appliers, budget, range_size);
        auto readers = one_per_thread<Buckets::Readers>(appliers, budget, Threads(), batch_bytes_);
        for_each_task(appliers, buckets_->size(), [&](unsigned thread, uint64_t range) {
            if (!is_new && buckets_->is_empty(range)) return;
            const uint64_t first = range << range_bits_;
            const auto entries = buffers[thread].first(std::min(range_size, size_ - first));
            if (is_new) {
                std::ranges::fill(entries, 0);
            } else {
                stored_->read(first * sizeof(T), entries.data(), entries.size_bytes());
            }
            buckets_->for_each<Update>(range, readers[thread], Afterwards::kFree,
                                       [&](unsigned, auto updates) {
                                           for (const Update& update : updates)
                                               combine(entries[update.index], update.value);
                                       });
            stored_->overwrite(first * sizeof(T), entries.data(), entries.size_bytes());
        });
    }

    /// Applies what waits in the memory that the phase has left, and frees its own.
    template <class Combine>
    Column<T> finish(const Combine& combine) {
        flush_all(writers_, phase_.threads());
        writers_.clear();
        apply(phase_.budget(), combine);
        if (!buckets_) {
            stored_->reserve(size_ * sizeof(T));
            for_each_piece(
                phase_.threads(), size_, kMiB, [&](unsigned, uint64_t first, size_t count) {
                    stored_->overwrite(first * sizeof(T), &held_[first], count * sizeof(T));
                });
        }
        held_ = {};
        buckets_.reset();
        return Column<T>(stored_);
    }

private:
    struct [[gnu::packed]] Update {
        uint32_t index;  // Within its range.
        T value;
    };

    // Small ranges stay in the processor's cache and let every thread have one. They grow as far as
    // memory allows when there would otherwise be too many buckets.
    void plan_ranges(size_t writer_bytes, size_t applying_bytes) {
        const uint64_t bytes = size_ * sizeof(T);
        const size_t batches = std::min(2 * Buckets::kMostSegmentBytes, applying_bytes / 4);
        batch_bytes_ = batches / 2;
        const size_t largest = std::bit_floor(std::max(applying_bytes - batches, sizeof(T)));
        const size_t shared =
            std::bit_floor(less(applying_bytes / phase_.threads(), batches) + sizeof(T));
        const auto range_for = [&](size_t buckets) {
            return std::bit_ceil(divide_up(bytes, buckets));
        };
        // More threads at work are worth smaller segments, up to a point.
        const size_t efficient = Buckets::count_for(writer_bytes / 2, sizeof(Update));
        const size_t wanted =
            std::min(std::max(phase_.tuning().processor_cache_bytes, range_for(efficient)), shared);
        const size_t range =
            std::min({std::max(wanted, range_for(8 * efficient)), largest, size_t{UINT32_MAX} + 1});
        if (bytes / range >= Buckets::kMostBuckets)
            phase_.monitor().fail_budget("a graph of this size",
                                         16 * (bytes / Buckets::kMostBuckets));
        range_bits_ = narrow<unsigned>(std::countr_zero(range / sizeof(T)));
    }

    WorkPhase phase_;
    uint64_t size_;
    unsigned range_bits_ = 0;
    size_t batch_bytes_ = 0;
    Buffer<T> held_;
    std::shared_ptr<Spool> stored_;
    std::optional<Buckets> buckets_;
    std::vector<Buckets::Writer> writers_;
};

}  // namespace trilith
