// An external sort of (key, value) strings, by the bytes of the key. Equal keys are all kept.
#pragma once

#include <functional>
#include <string_view>

#include "base/parallel.h"
#include "extsort/runs.h"
#include "extsort/string_record.h"
#include "scratch/workspace.h"

namespace trilith {

class StringSorter {
public:
    /// Sorting needs 16 bytes beside each record. Until then the writer's owner may use this many.
    static constexpr size_t kSpareBytesPerRecord = 32;

    class alignas(kCacheLine) Writer {
    public:
        Writer(StringSorter& sorter, size_t bytes);

        /// Whether `records` more, of `bytes` in all, fit. An empty writer takes any two.
        bool has_room(size_t records, size_t bytes) const {
            return count_ < 2 || (count_ < kMostRecords &&
                                  used_ + bytes + (count_ + records) * kOverhead <= allowance_);
        }
        /// Returns the record's place, which holds until the next `end_run`.
        uint32_t put(std::string_view key, std::string_view value);
        StringRecord at(uint32_t place) const { return {arena_.data() + place}; }
        void end_run();

        void add(std::string_view key, std::string_view value) {
            if (!has_room(1, key.size() + value.size())) end_run();
            put(key, value);
        }

    private:
        // A run is sorted in about a second, so that a request to stop is not kept waiting.
        static constexpr size_t kMostRecords = 16 * kMiB;
        static constexpr size_t kOverhead = StringRecord::kHeaderBytes + kSpareBytesPerRecord;

        StringSorter* sorter_;
        size_t block_bytes_;  // Of the two from which a run is written.
        size_t allowance_;
        Buffer<char> arena_;
        size_t used_ = 0;
        size_t count_ = 0;
        std::shared_ptr<Spool> spool_;
    };

    StringSorter(Workspace& workspace, size_t bytes, unsigned writers);
    StringSorter(const StringSorter&) = delete;
    StringSorter& operator=(const StringSorter&) = delete;

    Writer& writer(unsigned thread) { return writers_[thread]; }

    /// Stores what the writers hold, and frees their memory.
    void end_writing();
    /// Hands over the records in order, using `bytes` for the merge.
    void drain(size_t bytes, const SortedSink<StringRecord>& sink);

private:
    Workspace& workspace_;
    std::vector<Writer> writers_;
    StoredRuns stored_;
};

}  // namespace trilith
