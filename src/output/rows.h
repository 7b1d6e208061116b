// Buffers rows on each thread and passes them, whole, to a destination.
#pragma once

#include <atomic>
#include <functional>
#include <optional>

#include "base/buffer.h"
#include "base/parallel.h"
#include "output/packed_rows.h"

namespace trilith {

struct Destination {
    const Format* format;
    /// Called from all threads at once.
    std::function<void(unsigned thread, std::string_view rows)> write;
    size_t bytes_per_thread = 0;
};

/// Thrown to end a query whose last wanted row has been written.
struct LimitReached {};

/// Copies `text` in steps of `kStep` bytes. Both ends need that much slack, as Buffers have.
template <size_t kStep = 16>
char* copy_loosely(char* to, std::string_view text) {
    std::memcpy(to, text.data(), kStep);
    for (size_t done = kStep; done < text.size(); done += kStep) [[unlikely]] {
            std::memcpy(to + done, text.data() + done, kStep);
        }
    return to + text.size();
}

class Rows {
public:
    /// The labels given to a Writer must lie in Buffers.
    class alignas(kCacheLine) Writer {
    public:
        Writer(Rows& rows, unsigned thread, size_t buffer_bytes);

        /// Writes the triangles (a, b, third(i)) for each i below `count`.
        template <class Third>
        void add_fan(std::string_view a, std::string_view b, size_t count, const Third& third) {
            char* end = copy_loosely(put(0, prefix_.data()), a);
            end = put(2, copy_loosely(put(1, end), b));
            const std::string_view prefix(prefix_.data(), end);
            const Mark row_end = row_end_;
            const size_t granted = rows_->claim(count);
            char* to = next_;
            for (size_t i = 0; i < granted; ++i) {
                to = row_end.put(copy_loosely(copy_loosely<32>(to, prefix), third(i)));
                if (to >= full_) [[unlikely]]
                    to = pass_on(to);
            }
            end_rows(to, granted);
        }

        /// Writes one row of the table; `values` holds the bits of counts and of a real number.
        void add(std::span<const std::string_view> labels, std::span<const uint64_t> values);

    private:
        friend Rows;
        // A short piece of punctuation.
        struct Mark {
            std::array<char, 16> text{};
            size_t size = 0;

            explicit Mark(std::string_view from) : size(from.copy(text.data(), text.size())) {}
            char* put(char* to) const { return store(to, text) - text.size() + size; }
        };

        char* put(size_t column, char* to) const { return before_[column].put(to); }
        char* pass_on(char* end);
        void end_rows(char* end, size_t count) {
            next_ = end;
            written_ += count;
            if (rows_->limit_ && rows_->claimed_ >= *rows_->limit_) throw LimitReached();
        }

        Rows* rows_;
        unsigned thread_;
        std::vector<Mark> before_;
        Mark row_end_;
        Buffer<char> prefix_;
        Buffer<char> buffer_;
        char* next_;
        char* full_;
        uint64_t written_ = 0;
    };

    /// Writes the header.
    Rows(Destination destination, const Table& table, std::optional<uint64_t> limit,
         unsigned threads, size_t buffer_bytes);
    Rows(const Rows&) = delete;
    Rows& operator=(const Rows&) = delete;

    const Format& format() const { return *destination_.format; }
    Writer& writer(unsigned thread) { return writers_[thread]; }

    /// With no other thread running.
    void flush();
    /// Calls `produce`, up to the limit, and returns the number of rows.
    uint64_t fill(const std::function<void()>& produce);

private:
    size_t claim(size_t rows) {
        if (!limit_) return rows;
        return std::min(rows, *limit_ - std::min(*limit_, claimed_.fetch_add(rows)));
    }

    Destination destination_;
    Table table_;
    Layout layout_;
    std::optional<uint64_t> limit_;
    std::vector<Writer> writers_;
    std::atomic<uint64_t> claimed_ = 0;
};

}  // namespace trilith
