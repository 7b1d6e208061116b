// The one form in which text, Parquet, Arrow and the library's batches hand over their rows.
#pragma once

#include <array>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "runtime/types.h"

namespace trilith {

enum class CellType : uint8_t {
    kNull,
    // Only the spelling of these two says what they are. A quoted one is never a missing value.
    kBare,
    kQuoted,

    kText,
    kBinary,
    kUuid,
    kBoolean,
    kSigned,
    kUnsigned,
    kReal,
    kDecimal,
    kDate,
    kOther,  ///< A list, a time of day, a decimal of over 38 digits and the like.
};

constexpr bool is_spelt(CellType type) {
    return type == CellType::kBare || type == CellType::kQuoted;
}
constexpr bool is_text(CellType type) { return is_spelt(type) || type == CellType::kText; }
constexpr bool is_number(CellType type) {
    return type >= CellType::kSigned && type <= CellType::kDecimal;
}

struct Cell {
    /// The precision of a double that conditions take for the decimal that was typed.
    static constexpr uint8_t kAsTyped = 52;

    CellType type = CellType::kNull;
    /// The decimals of a decimal or of a date's seconds; the bits that a real had of precision.
    uint8_t scale = 0;
    /// An integer, a boolean, the bits of a double, the low half of `wide`, or the size of `bytes`.
    uint64_t word = 0;
    union {
        const char* data = nullptr;
        int64_t high;
    };

    /// No bytes are null.
    static Cell of_bytes(CellType type, std::string_view bytes) {
        return {bytes.empty() ? CellType::kNull : type, 0, bytes.size(), {bytes.data()}};
    }
    static Cell of_signed(int64_t number) {
        return {CellType::kSigned, 0, static_cast<uint64_t>(number)};
    }
    /// It must fit 64 bits, with or without a sign.
    static Cell of_integer(int128_t number) {
        return {number < 0 ? CellType::kSigned : CellType::kUnsigned, 0,
                static_cast<uint64_t>(number)};
    }
    /// NaN is null.
    static Cell of_real(double number, uint8_t precision = 53) {
        return {__builtin_isnan(number) != 0 ? CellType::kNull : CellType::kReal, precision,
                std::bit_cast<uint64_t>(number)};
    }
    static Cell of_half(uint16_t bits);
    /// A decimal, or a date as the seconds since 1970, times 10^decimals.
    static Cell of_wide(CellType type, int128_t scaled, unsigned decimals) {
        Cell cell{type, narrow<uint8_t>(decimals), static_cast<uint64_t>(scaled)};
        cell.high = static_cast<int64_t>(scaled >> 64);
        return cell;
    }
    static Cell of_value(const Value& value);

    std::string_view bytes() const { return {data, word}; }
    /// Empty unless it is text.
    std::string_view text() const { return is_text(type) ? bytes() : ""; }
    bool is_integer() const { return type == CellType::kSigned || type == CellType::kUnsigned; }
    int128_t integer() const {
        return type == CellType::kSigned ? int128_t{static_cast<int64_t>(word)} : word;
    }
    double real() const { return std::bit_cast<double>(word); }
    int128_t wide() const { return int128_t{high} << 64 | word; }
};

/// What is wrong with a row. Whoever knows the row's place turns it into an InputError.
struct RowFault {
    enum Kind {
        kBadRow,     ///< --skip-bad-rows drops it.
        kDoubt,      ///< The row may be sound, so it must not be dropped.
        kNeedsText,  ///< It is sound if all ids are read again as text.
    };
    std::string message;
    Kind kind = kBadRow;
    /// It is a bad row of a table. Those of other formats cannot be dropped.
    bool can_be_skipped = false;

    std::string with_advice() const;
};

/// Consecutive rows of the columns that are in use.
struct TableRows {
    static constexpr size_t kMost = 512;
    using Column = std::array<Cell, kMost>;

    std::vector<Column> columns;
    size_t size = 0;
    /// Where each row begins in text. Otherwise rows count as lines.
    const uint64_t* lines = nullptr;
};

/// A table's columns and its first rows, from which the columns to use are chosen.
struct TableSample {
    static constexpr size_t kMostRows = 4096;

    /// The name of the input, for messages.
    std::string_view place;
    /// Empty if it has no header.
    std::vector<std::string> names;
    size_t width = 0;
    std::function<CellType(size_t column)> type_of;
    /// At most `rows` of them, valid until the next call.
    std::function<std::span<const Cell>(size_t column, size_t rows)> cells_of;
    uint64_t rows = 0;  ///< Of the whole table, or all ones if it has more than are known.
    /// Otherwise it is text, whose rows may have more or fewer fields.
    bool is_typed = false;

    /// Indexes and the keys of folders, which are endpoints only if their names say so.
    std::vector<size_t> asides = {};
    /// They come from a comment, which may be prose.
    bool are_names_unsure = false;
    /// Its host takes a number for a column's label, and only then for its place.
    bool labels_come_first = false;
};

}  // namespace trilith
