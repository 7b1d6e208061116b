// Splits delimited text into rows and fields, with RFC 4180 quoting.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "io/read/table/cell.h"

namespace trilith {

/// The delimiter that stands for any run of spaces and tabs.
inline constexpr char kBlanks = ' ';

/// A delimiter or a quote, as its flag takes it.
std::string spelling_of(char character);

constexpr bool is_printed(char c) { return c > ' ' && c < '\x7f'; }

/// Without Unicode's white space, or its characters of no width, at either end.
std::string_view without_white_space(std::string_view text);

/// Numeric files that were joined may part their rows in different ways. Given the first two fields
/// of a row that the file's delimiter left whole, this gives its numbers, or nothing.
std::vector<std::string_view> split_at_any_delimiter(std::string_view first,
                                                     std::string_view second);

/// What the characters of delimited text mean.
struct Dialect {
    char delimiter = kBlanks;
    char quote = '"';  ///< 0 for none.
    std::string comments = "#%";
    /// These begin ids too, and a comment only if a blank follows.
    std::string spaced_comments = {};
};

class RowSplitter {
public:
    enum class Kind {
        kData,
        kBlank,  ///< Also a row of delimiters only.
        kComment,
        kOpenQuote,   ///< The text ends inside a quoted field.
        kStrayQuote,  ///< A quoted field spans lines and then goes on after its quote.
    };

    explicit RowSplitter(const Dialect& dialect)
        : delimiter_(dialect.delimiter),
          quote_(dialect.quote),
          comments_(dialect.comments),
          spaced_comments_(dialect.spaced_comments) {}

    /// Takes the row at the front of `text`, with its line end.
    Kind take_row(std::string_view& text);

    /// Trimmed of white space outside quotes. A Python dictionary after two fields is one, to the
    /// end of the line. Valid until the next row is taken.
    const std::vector<std::string_view>& fields() const { return fields_; }
    /// Empty if the row has no such column.
    std::string_view field(size_t column) const {
        return column < fields_.size() ? fields_[column] : "";
    }
    Cell cell(size_t column) const {
        const bool is_quoted = column < fields_.size() && are_quoted_[column];
        return Cell::of_bytes(is_quoted ? CellType::kQuoted : CellType::kBare, field(column));
    }
    /// Whether some field lies here and not in the text.
    bool holds_text() const { return !unquoted_.empty(); }
    /// Makes one field of `count` that blanks part, and leaves `gaps` empty ones after it.
    void join(size_t column, size_t count, size_t gaps);
    /// The lines that the row spanned.
    uint64_t lines() const { return lines_; }

private:
    bool is_padding(char c) const {
        return (c == ' ' || c == '\t') && (c != delimiter_ || c == kBlanks);
    }
    bool ends_field(char c) const {
        return c == delimiter_ || c == '\n' || c == '\r' || (c == '\t' && delimiter_ == kBlanks);
    }
    const char* take_plain(const char* at, const char* end);
    const char* take_quoted(const char* at, const char* end, Kind& kind);
    void add(std::string_view field, bool is_quoted);

    char delimiter_;
    char quote_;
    std::string comments_;
    std::string spaced_comments_;
    std::vector<std::string_view> fields_;
    std::vector<bool> are_quoted_;
    std::string unquoted_;
    uint64_t lines_ = 0;
};

}  // namespace trilith
