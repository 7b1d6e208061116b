// Arrays that live outside the budget, in scratch space or in a prepared file.
#pragma once

#include <algorithm>
#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "runtime/buffer.h"
#include "runtime/errors.h"
#include "storage/spool.h"

namespace trilith {

/// The values that a column is best read in; also the block size of a prepared file.
inline constexpr size_t kColumnBlock = 4096;

template <class T>
class Column {
public:
    Column() = default;
    explicit Column(std::shared_ptr<const Storage> storage)
        : storage_(std::move(storage)), size_(storage_->size() / sizeof(T)) {}

    uint64_t size() const { return size_; }
    const std::shared_ptr<const Storage>& storage() const { return storage_; }
    /// Its first values.
    Column first(uint64_t count) const {
        check_range(0, count);
        Column shorter = *this;
        shorter.size_ = count;
        return shorter;
    }

    void read(uint64_t first, std::span<T> to) const {
        check_range(first, to.size());
        if (!to.empty()) storage_->read(first * sizeof(T), to.data(), to.size_bytes());
    }
    /// Gives each value less `base`. It is false if one of those is negative or above `most`.
    bool read_differences(uint64_t first, uint64_t base, uint32_t most,
                          std::span<uint32_t> to) const requires std::is_same_v<T, uint64_t> {
        check_range(first, to.size());
        return to.empty() || storage_->read_differences(first * sizeof(T), base, most, to);
    }
    T at(uint64_t index) const {
        T value{};
        read(index, {&value, 1});
        return value;
    }
    void read_ahead(uint64_t first, uint64_t count) const {
        if (first >= size_) return;
        storage_->read_ahead(first * sizeof(T), std::min(count, size_ - first) * sizeof(T));
    }
    /// Indices come from other columns, and so from a file that may be wrong.
    void check_range(uint64_t first, uint64_t count) const {
        if (first > size_ || count > size_ - first) fail_damaged("input", "an index is too large");
    }

private:
    std::shared_ptr<const Storage> storage_;
    uint64_t size_ = 0;
};

/// A column of 32-bit values, read as 64-bit ones.
Column<uint64_t> widened(Column<uint32_t> column);

/// Each value plus `amount`, which may wrap.
Column<uint64_t> shifted(const Column<uint64_t>& column, uint64_t amount);

/// A column whose values `fill(first, to)` gives as they are read.
template <class T>
Column<T> computed_column(uint64_t size, std::function<void(uint64_t, std::span<T>)> fill) {
    struct Computed final : Storage {
        uint64_t size() const override { return values * sizeof(T); }
        void read(uint64_t offset, void* to, size_t bytes) const override {
            fill_in(offset / sizeof(T), {static_cast<T*>(to), bytes / sizeof(T)});
        }
        void read_ahead(uint64_t /*offset*/, uint64_t /*bytes*/) const override {}

        uint64_t values = 0;
        std::function<void(uint64_t, std::span<T>)> fill_in;
    };
    const auto computed = std::make_shared<Computed>();
    computed->values = size;
    computed->fill_in = std::move(fill);
    return Column<T>(computed);
}

/// The column of `change(value)`.
template <class To, class From, class Change>
Column<To> transformed(const Column<From>& column, const Change& change) {
    return computed_column<To>(column.size(), [=](uint64_t first, std::span<To> to) {
        std::array<From, kColumnBlock> room;
        for (size_t done = 0; done < to.size(); done += room.size()) {
            const auto some = std::span(room).first(std::min(room.size(), to.size() - done));
            column.read(first + done, some);
            std::ranges::transform(some, &to[done], change);
        }
    });
}

Column<uint32_t> low_halves(const Column<uint64_t>& column);

inline Column<uint64_t> counting_from(uint64_t start, uint64_t size) {
    return computed_column<uint64_t>(size, [start](uint64_t first, std::span<uint64_t> to) {
        for (uint64_t& value : to) value = start + first++;
    });
}

/// A column of `size` values, which are zeros but for `part` from `place` on.
template <class T>
Column<T> placed_at(uint64_t place, const Column<T>& part, uint64_t size) {
    if (size == part.size()) return part;
    return computed_column<T>(size, [=](uint64_t first, std::span<T> to) {
        const size_t begin = std::min(less(place, first), to.size());
        const size_t end = std::min(less(place + part.size(), first), to.size());
        std::ranges::fill(to.first(begin), 0);
        if (begin < end) part.read(first + begin - place, to.subspan(begin, end - begin));
        std::ranges::fill(to.subspan(end), 0);
    });
}

template <class T>
Column<T> after_zeros(uint64_t zeros, const Column<T>& column) {
    return placed_at(zeros, column, zeros + column.size());
}

/// Its values [first, end).
template <class T>
Column<T> part_of(const Column<T>& column, uint64_t first, uint64_t end) {
    if (first == 0) return column.first(end);
    return computed_column<T>(end - first,
                              [=](uint64_t at, std::span<T> to) { column.read(first + at, to); });
}

template <class T>
class ColumnWriter {
public:
    explicit ColumnWriter(Pages& pages)
        : spool_(std::make_shared<Spool>(pages)),
          buffer_(Buffer<T>::small(64 * kKiB / sizeof(T))) {}

    uint64_t size() const { return flushed_ + used_; }

    void push(const T& value) {
        if (used_ == buffer_.size()) flush();
        buffer_[used_++] = value;
    }
    void append(std::span<const T> values) {
        if (used_ + values.size() > buffer_.size()) flush();
        if (values.size() > buffer_.size()) {
            spool_->append(values);
            flushed_ += values.size();
        } else {
            std::copy(values.begin(), values.end(), buffer_.data() + used_);
            used_ += values.size();
        }
    }
    Column<T> finish() {
        flush();
        buffer_ = {};
        return Column<T>(std::move(spool_));
    }

private:
    void flush() {
        spool_->append(buffer_.first(used_));
        flushed_ += std::exchange(used_, 0);
    }

    std::shared_ptr<Spool> spool_;
    Buffer<T> buffer_;
    size_t used_ = 0;
    uint64_t flushed_ = 0;
};

/// Reads single values through a few cached blocks. One block is enough for rising indices.
template <class T>
class ColumnReader {
public:
    /// More than a few blocks are part of a Budget that its owner holds.
    explicit ColumnReader(Column<T> column, size_t bytes = 0)
        : column_(std::move(column)),
          held_(std::bit_floor(std::max<size_t>(
              1, std::min(bytes / sizeof(T), 2 * column_.size() + kColumnBlock) / kColumnBlock))),
          values_(Buffer<T>::prepaid(held_.size() * kColumnBlock)) {}

    T operator[](uint64_t index) { return from(index)[0]; }

    /// The values from `index` to the end of its block, valid until the next call.
    [[gnu::always_inline]] std::span<const T> from(uint64_t index) {
        const size_t slot = index / kColumnBlock & (held_.size() - 1);
        const Held& held = held_[slot];
        if (index - held.first >= held.count) fetch(index, slot);
        const size_t within = index - held.first;
        return values_.slice(slot * kColumnBlock + within, held.count - within);
    }

private:
    struct Held {
        uint64_t first = 0;
        size_t count = 0;
    };

    void fetch(uint64_t index, size_t slot) {
        column_.check_range(index, 1);
        const uint64_t first = index - index % kColumnBlock;
        const size_t count = std::min<uint64_t>(kColumnBlock, column_.size() - first);
        held_[slot] = {};
        column_.read(first, values_.slice(slot * kColumnBlock, count));
        held_[slot] = {first, count};
    }

    Column<T> column_;
    std::vector<Held> held_;
    Buffer<T> values_;
};

/// Calls `take(value)` for each, in order.
template <class T, class Take>
void for_each_value(const Column<T>& column, const Take& take) {
    ColumnReader<T> reader(column);
    for (uint64_t first = 0; first < column.size(); first += kColumnBlock) {
        for (const T& value : reader.from(first)) take(value);
    }
}

/// 0 if it is empty.
template <class T>
T greatest_of(const Column<T>& column) {
    T greatest = 0;
    for_each_value(column, [&](T value) { greatest = std::max(greatest, value); });
    return greatest;
}

}  // namespace trilith
