// Strings of bytes outside the budget, by number.
#pragma once

#include "storage/column.h"

namespace trilith {

struct Records {
    static constexpr size_t kMostBytes = 6 * kKiB;

    /// Where each begins in `bytes`, and where the last ends.
    Column<uint64_t> starts;
    Column<char> bytes;

    uint64_t size() const { return less(starts.size(), 1); }
};

/// It is quick for rising numbers.
class RecordReader {
public:
    explicit RecordReader(const Records& records)
        : starts_(records.starts), bytes_(records.bytes) {}

    /// Valid until the next call.
    std::string_view operator[](uint64_t number) {
        const uint64_t start = starts_[number];
        const uint64_t size = starts_[number + 1] - start;
        if (size > Records::kMostBytes) fail_damaged("input", "a record's length");
        for (pieced_.clear(); pieced_.size() < size;) {
            const auto part = bytes_.from(start + pieced_.size());
            if (pieced_.empty() && part.size() >= size) return {part.data(), size};
            pieced_.append(part.data(), std::min(part.size(), size - pieced_.size()));
        }
        return pieced_;
    }

private:
    ColumnReader<uint64_t> starts_;
    ColumnReader<char> bytes_;
    std::string pieced_;
};

class RecordWriter {
public:
    explicit RecordWriter(Pages& pages) : starts_(pages), bytes_(pages) { starts_.push(0); }

    uint64_t size() const { return starts_.size() - 1; }
    void push(std::string_view record) {
        bytes_.append(record);
        starts_.push(bytes_.size());
    }
    /// `ends` says where each record ends in `bytes`.
    void append(std::string_view bytes, std::span<const uint32_t> ends) {
        for (const uint32_t end : ends) starts_.push(bytes_.size() + end);
        bytes_.append(bytes);
    }
    Records finish() { return {starts_.finish(), bytes_.finish()}; }

private:
    ColumnWriter<uint64_t> starts_;
    ColumnWriter<char> bytes_;
};

}  // namespace trilith
