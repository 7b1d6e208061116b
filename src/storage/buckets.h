// Records dealt into unordered bags, typically one for each range of an array too large for
// memory. The array is then visited a range at a time, which is much cheaper than a sort.
//
// A bucket is a series of segments of one size. Each holds the length of its records, the records,
// and padding, so a segment can be written without waiting and understood on its own.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "runtime/parallel.h"
#include "storage/spool.h"
#include "storage/work_phase.h"

namespace trilith {

enum class Afterwards { kKeep, kFree };

class Buckets {
public:
    static constexpr size_t kHeaderBytes = sizeof(uint64_t);
    /// A record may be written with copies that run this far past its end.
    static constexpr size_t kSlackBytes = 32;
    /// Segments smaller than this make slow transfers, and larger than that gain nothing.
    static constexpr size_t kEfficientSegmentBytes = 16 * kKiB;
    static constexpr size_t kMostSegmentBytes = 256 * kKiB;
    static constexpr size_t kMostBatchBytes = kMiB;
    /// This bounds the bookkeeping of the buckets, which is not charged to the budget.
    static constexpr size_t kMostBuckets = 8192;

    /// One thread's buffers.
    class alignas(kCacheLine) Writer {
    public:
        /// It is offered the records of each full segment, and returns true if it has taken them,
        /// so that they are not stored. It may itself add records, but only to buckets that it
        /// never takes from.
        using Divert = std::function<bool(size_t bucket, std::string_view records)>;

        Writer(Buckets& buckets, const Budget& budget, Divert divert = nullptr);

        /// The place of the bucket's next record.
        char* claim(size_t bucket, size_t bytes) {
            Open& open = open_[bucket];
            if (bytes > static_cast<size_t>(open.end - open.next)) [[unlikely]]
                replace_segment(bucket, bytes);
            // The processor follows only a few streams of writes on its own.
            __builtin_prefetch(open.next + 2 * kCacheLine, 1);
            return std::exchange(open.next, open.next + bytes);
        }
        template <class Record>
        void add(size_t bucket, const Record& record) {
            store(claim(bucket, sizeof record), record);
        }
        template <class Record>
        void add_all(size_t bucket, std::span<const Record> records) {
            while (!records.empty()) {
                char* first = claim(bucket, sizeof(Record));
                Open& open = open_[bucket];
                const auto some = records.first(std::min(
                    records.size(), static_cast<size_t>(open.end - first) / sizeof(Record)));
                std::memcpy(first, some.data(), some.size_bytes());
                open.next = first + some.size_bytes();
                records = records.subspan(some.size());
            }
        }
        /// Afterwards the buckets hold all that was added.
        void flush();
        void flush(size_t bucket);

    private:
        struct Open {
            char* next = nullptr;
            char* end = nullptr;
        };
        struct Spare {
            char* segment = nullptr;
            Transfer transfer;
        };
        struct Held {
            char* segment = nullptr;
            bool is_staggered = false;
        };
        void replace_segment(size_t bucket, size_t record_bytes);
        void send(size_t bucket);
        void send_last(size_t bucket);

        Buckets* buckets_;
        Divert divert_;
        BlockBuffer memory_;
        size_t segments_used_ = 0;
        Buffer<Open> open_;
        Buffer<Held> held_;
        std::vector<Spare> spares_;  // Segments on their way to the disk, the oldest next.
        size_t next_spare_ = 0;
    };

    /// A Writer has a segment for each bucket, and spare ones that are on their way to the disk.
    static constexpr size_t segments_for(size_t count) {
        return count + std::clamp<size_t>(count / 8, 4, 32);
    }
    /// The size of segment with which a Writer takes `writer_bytes`, if the longest record fits.
    static size_t segment_bytes_for(size_t count, size_t writer_bytes, size_t longest_record);
    static size_t least_writer_bytes(size_t longest_record);
    static size_t most_writer_bytes(size_t count) {
        return segments_for(count) * kMostSegmentBytes;
    }
    /// The most scratch space that is left empty in that many buckets.
    static uint64_t padding_bytes(const Pages& pages, size_t count, size_t segment_bytes,
                                  unsigned writers) {
        return count * (pages.page_bytes() + size_t{2} * writers * segment_bytes);
    }
    /// How many buckets a Writer of that size serves with efficient segments. At least one.
    static size_t count_for(size_t writer_bytes, size_t longest_record);

    /// A Writer takes `writer_bytes`, or more if the segments could not hold the longest record.
    Buckets(Pages& pages, size_t count, size_t writer_bytes, size_t longest_record);

    size_t size() const { return spools_.size(); }
    size_t segment_bytes() const { return segment_bytes_; }

    uint64_t bytes_of(size_t bucket) const { return spools_[bucket]->size(); }
    bool is_empty(size_t bucket) const { return bytes_of(bucket) == 0; }
    /// The scratch space of all buckets. Any thread may ask.
    uint64_t stored_bytes() const { return stored_bytes_; }

    /// The threads that read buckets, and their memory. Each holds a batch of whole segments; where
    /// the bucket is on the disk itself it holds a second, which is on its way.
    struct Readers {
        /// A batch is rounded down to whole segments, but to at least one.
        Readers(const Budget& from, Threads reading_threads, size_t bytes_of_batch)
            : threads(reading_threads),
              batch_bytes(bytes_of_batch),
              budget(from.split(2 * batch_bytes * threads)) {}
        explicit Readers(const WorkPhase& phase)
            : Readers(phase.budget(), phase.threads(),
                      batch_bytes_for(phase.bytes(), phase.threads())) {}

        Threads threads;
        size_t batch_bytes;
        /// The disk is fastest with large requests, and a copy from the page cache with small ones.
        size_t cached_batch_bytes = std::min(batch_bytes, kCachedBatchBytes);
        Budget budget;
        /// Optional: no further batch is begun while this holds.
        std::function<bool()> pauses;
        std::vector<std::array<BlockBuffer, 2>> memory;
    };
    /// The most that a batch should take, in a step that has `bytes`.
    static size_t batch_bytes_for(size_t bytes, unsigned threads) {
        return plan_batch(bytes, threads, kMostBatchBytes);
    }
    using TakeBatch = std::function<void(unsigned thread, std::span<const char> segments)>;
    /// Passes on the batches from `first` on, in no order. Returns where to go on after a pause.
    std::optional<uint64_t> read(size_t bucket, Readers& readers, Afterwards afterwards,
                                 const TakeBatch& take, uint64_t first = 0);
    void clear(size_t bucket);

    /// Calls `take(records)` for each segment of a batch.
    template <class Record, class Take>
    void for_each_segment(std::span<const char> batch, const Take& take) const {
        for (size_t at = 0; at < batch.size(); at += segment_bytes_) {
            take(std::span(reinterpret_cast<const Record*>(&batch[at + kHeaderBytes]),
                           load<uint64_t>(&batch[at]) / sizeof(Record)));
        }
    }

    /// Calls `take(thread, records)` for all of a bucket.
    template <class Record, class Take>
    void for_each(size_t bucket, Readers& readers, Afterwards afterwards, const Take& take) {
        read(bucket, readers, afterwards, [&](unsigned thread, std::span<const char> batch) {
            for_each_segment<Record>(batch, [&](auto records) { take(thread, records); });
        });
    }

private:
    Pages& pages_;
    size_t writer_bytes_;
    size_t segment_bytes_;
    std::vector<std::unique_ptr<Spool>> spools_;
    std::atomic<uint64_t> stored_bytes_ = 0;
};

/// Flushes the writers on all threads.
void flush_all(std::span<Buckets::Writer> writers, Threads threads);

}  // namespace trilith
