// Buffers rows on each thread and passes them, whole, to a destination.
#pragma once

#include <atomic>
#include <functional>
#include <optional>

#include "io/write/figures.h"
#include "io/write/raw_rows.h"
#include "storage/work_phase.h"

namespace trilith {

struct Destination {
    const Format* format;
    /// Called from all threads at once.
    std::function<void(unsigned thread, std::string_view rows)> write;
    /// Optional: turns rows into what is written, valid until the thread's next call.
    std::function<std::string_view(unsigned thread, std::string_view rows)> encode = nullptr;
    /// It holds so many copies of each thread's rows.
    size_t copies = 0;
};

/// Thrown to end a query whose last wanted row has been written.
struct LimitReached {};

/// No row of numbers is longer, and no row of names has more beside them.
inline constexpr size_t kLongestNumericRow = 512;

class Rows {
public:
    /// The labels given to a Writer must lie in Buffers.
    class alignas(kCacheLine) Writer {
    public:
        Writer(Rows& rows, unsigned thread, const Budget& budget, size_t buffer_bytes);

        /// Writes the triangles (a, b, third(i)) for each i below `count`.
        template <class Third>
        [[gnu::always_inline]] void add_fan(std::string_view a, std::string_view b, size_t count,
                                            const Third& third) {
            const size_t granted = rows_->claim(count);
            // The start of a single row is written in place.
            char* start = granted == 1 ? next_ : prefix_.data();
            char* to = put(2, copy_loosely(put(1, copy_loosely(put(0, start), a)), b));
            if (granted == 1) return end_rows(row_end_.put(copy_loosely(to, third(0))), 1);

            const std::string_view prefix(start, to);
            const Mark row_end = row_end_;
            to = next_;
            for (size_t i = 0; i < granted; ++i) {
                to = row_end.put(copy_loosely(copy_loosely<32>(to, prefix), third(i)));
                if (to >= full_) [[unlikely]]
                    to = pass_on(to);
            }
            end_rows(to, granted);
        }

        /// For a table that `can_be_narrow`. There are at most kMostNarrowRows.
        void add_narrow(std::span<const NarrowRow> rows);
        void add_narrow(NarrowFans fans);

        /// Writes one row of the table. `spell(to, column)` writes an id and returns its end.
        template <class Spell>
        void add_row(const Spell& spell, std::span<const uint64_t> figures) {
            if (rows_->claim(1) == 0) throw LimitReached();
            char* to = next_;
            for (size_t column = 0; column < rows_->table_.ids; ++column)
                to = spell(put(column, to), column);
            end_rows(row_end_.put(figures.empty() ? to : put_figures(to, figures)), 1);
        }

        /// Writes `count` rows. `spell(to, i)` writes one, with `put` before each column, and
        /// returns its end.
        template <class Spell>
        [[gnu::always_inline]] void add_rows(size_t count, const Spell& spell) {
            const size_t granted = rows_->claim(count);
            char* to = next_;
            for (size_t i = 0; i < granted; ++i) {
                to = row_end_.put(spell(to, i));
                if (to >= full_) [[unlikely]]
                    to = pass_on(to);
            }
            end_rows(to, granted);
        }
        char* put(size_t column, char* to) const { return before_[column].put(to); }

        /// Whether a row of that length would stay in the buffer.
        bool has_room(size_t bytes) const { return std::cmp_less(bytes, full_ - next_); }
        /// Does the work of `flush` that comes before writing. Only `flush` may follow.
        void encode();
        void flush();

    private:
        friend Rows;
        static constexpr size_t kLongestRow = 3 * kMaxLabelBytes + kLongestNumericRow;
        // An id of 32 bits has ten digits, and perhaps quotes.
        static_assert(NarrowFans::kMostRows * (4 * sizeof(Mark) + 3 * 12) <= kLongestRow);

        struct SpeltReal {
            uint64_t bits;
            uint8_t size;  ///< 0 if the entry is free.
            std::array<char, 23> text;
        };

        char* put_figures(char* to, std::span<const uint64_t> figures);
        char* put_real(char* to, uint64_t bits);
        char* pass_on(char* end);
        void end_rows(char* end, size_t count) {
            next_ = end >= full_ ? pass_on(end) : end;
            written_ += count;
            if (rows_->limit_ && rows_->claimed_ >= *rows_->limit_) [[unlikely]]
                throw LimitReached();
        }

        Rows* rows_;
        unsigned thread_;
        std::array<Mark, Table::kMostColumns> before_;
        Mark row_end_;
        SmallBuffer<char, kLongestRow> prefix_;
        // Spelling a double is slow, and ratios of small counts come again and again.
        Buffer<SpeltReal> reals_;
        Buffer<char> buffer_;
        char* next_ = nullptr;
        char* full_ = nullptr;
        std::string_view encoded_;
        uint64_t written_ = 0;
    };

    /// Writes the header.
    Rows(const WorkPhase& phase, Destination destination, const Table& table,
         std::optional<uint64_t> limit, size_t buffer_bytes);
    Rows(const Rows&) = delete;
    Rows& operator=(const Rows&) = delete;

    const Format& format() const { return *destination_.format; }
    const Table& table() const { return table_; }
    const FigureSpeller& figures() const { return figures_; }
    uint64_t most_rows() const { return limit_.value_or(UINT64_MAX); }
    Writer& writer(unsigned thread) { return writers_[thread]; }

    // These need all other threads to be idle.
    void flush();
    /// Whether a reader may want only a few rows, and has not had them yet.
    bool are_waited_for() const;
    /// Calls `produce`, up to the limit, and returns the number of rows.
    uint64_t fill(const std::function<void()>& produce);

private:
    size_t claim(size_t rows) {
        if (!limit_) return rows;
        return std::min(rows, less(*limit_, claimed_.fetch_add(rows)));
    }
    uint64_t written() const;

    const Monitor& monitor_;
    Destination destination_;
    Table table_;
    FigureSpeller figures_;
    Punctuation punctuation_;
    std::optional<uint64_t> limit_;
    Budget copies_;
    std::vector<Writer> writers_;
    std::atomic<uint64_t> claimed_ = 0;
};

/// Gathers one thread's narrow rows, which are spelt many at a time.
class alignas(kCacheLine) NarrowBatch {
public:
    explicit NarrowBatch(Rows::Writer& writer) : writer_(&writer) {}

    void add(NarrowRow row) {
        rows_[size_++] = row;
        if (size_ == kMostNarrowRows) [[unlikely]]
            flush();
    }
    void flush() { writer_->add_narrow(std::span(rows_).first(std::exchange(size_, 0))); }

private:
    Rows::Writer* writer_;
    size_t size_ = 0;
    std::array<NarrowRow, kMostNarrowRows> rows_;
};

}  // namespace trilith
