// Records sorted into unordered bags, one for each range of an array too large for memory. The
// array is then visited a range at a time, which is much cheaper than sorting the records.
#pragma once

#include <algorithm>
#include <memory>
#include <span>
#include <vector>

#include "base/errors.h"
#include "base/parallel.h"
#include "scratch/spool.h"

namespace trilith {

/// Passes the records of `spool` to `take(thread, batch)`, in no order, and frees them as it goes
/// unless they are to be kept.
enum class Afterwards { kKeep, kFree };
template <class Record, class Take>
void for_each_batch(Spool& spool, Afterwards afterwards, unsigned threads, size_t batch_bytes,
                    const Take& take) {
    const uint64_t count = spool.size() / sizeof(Record);
    const size_t step = std::max<size_t>(1, std::min(batch_bytes / sizeof(Record), count));
    const auto batches = one_per_thread<Buffer<Record>>(threads, step);
    for_each_piece(threads, count, step, [&](unsigned thread, uint64_t first, size_t size) {
        const std::span<Record> batch = batches[thread].first(size);
        if (afterwards == Afterwards::kFree) {
            spool.consume(first * sizeof(Record), batch.data(), batch.size_bytes());
        } else {
            spool.read(first * sizeof(Record), batch.data(), batch.size_bytes());
        }
        take(thread, batch);
    });
}

template <class Record>
class Buckets {
public:
    /// One thread's buffers.
    class Writer {
    public:
        Writer(Buckets& buckets, size_t bytes)
            : buckets_(&buckets),
              room_(std::clamp<size_t>(bytes / sizeof(Record) / buckets.size(), 1,
                                       256 * kKiB / sizeof(Record))),
              used_(buckets.size() + kCacheLine),
              records_(room_ * buckets.size()) {}

        void add(size_t bucket, const Record& record) {
            records_[bucket * room_ + used_[bucket]] = record;
            if (++used_[bucket] == room_) flush(bucket);
        }
        void flush() {
            for (size_t bucket = 0; bucket < buckets_->size(); ++bucket) flush(bucket);
        }

    private:
        void flush(size_t bucket) {
            const size_t count = std::exchange(used_[bucket], 0);
            (*buckets_)[bucket].append(records_.slice(bucket * room_, count));
        }

        Buckets* buckets_;
        size_t room_;
        Buffer<uint32_t> used_;
        Buffer<Record> records_;
    };

    Buckets(Pages& pages, size_t count) {
        // Each bucket has some bookkeeping outside any allowance.
        constexpr size_t kMostBuckets = 8192;
        if (count > kMostBuckets) fail_budget("a graph of this size");
        for (size_t i = 0; i < count; ++i) spools_.push_back(std::make_unique<Spool>(pages));
    }

    size_t size() const { return spools_.size(); }
    Spool& operator[](size_t bucket) { return *spools_[bucket]; }
    void free(size_t bucket) { spools_[bucket].reset(); }

private:
    std::vector<std::unique_ptr<Spool>> spools_;
};

}  // namespace trilith
