// An external sort of (key, value) strings, by the bytes of the key. Equal keys are all kept.
#pragma once

#include <functional>
#include <string_view>

#include "runtime/parallel.h"
#include "storage/sort/runs.h"
#include "storage/sort/sorted_sink.h"
#include "storage/sort/string_record.h"
#include "storage/work_phase.h"

namespace trilith {

class StringSorter {
public:
    class alignas(kCacheLine) Writer {
    public:
        Writer(StringSorter& sorter, size_t bytes);

        void add(std::string_view key, std::string_view value);

    private:
        friend StringSorter;

        // A run is sorted in about a second, so that a request to stop is not kept waiting.
        static constexpr size_t kMostRecords = 16 * kMiB;
        // Sorting needs an entry beside each record.
        static constexpr size_t kOverhead = StringRecord::kHeaderBytes + sizeof(uint128_t);

        void end_run();

        StringSorter* sorter_;
        Budget budget_;
        size_t block_bytes_;  // Of the two from which a run is written.
        size_t allowance_;
        Buffer<char> arena_;  // The records, and their entries after them.
        size_t used_ = 0;
        size_t count_ = 0;
    };

    StringSorter(const WorkPhase& phase, size_t bytes, unsigned writers);
    StringSorter(const StringSorter&) = delete;
    StringSorter& operator=(const StringSorter&) = delete;

    Writer& writer(unsigned thread) { return writers_[thread]; }

    /// Stores what the writers hold, and frees their memory.
    void end_writing();
    /// Hands over the records in order. They are merged in all that the phase has left.
    void drain(const SortedSink<StringRecord>& sink);

private:
    WorkPhase phase_;
    StoredRuns stored_;
    std::vector<Writer> writers_;
};

}  // namespace trilith
