// One column against one literal, by which the cells of that column are then read.
#pragma once

#include <compare>

#include "io/read/table/cell_reading.h"

namespace trilith {

class Comparison {
public:
    /// `text` is for messages, and `quote` is 0 for a bare literal. Throws a UsageError for one
    /// that is in doubt.
    Comparison(std::string_view text, std::string_view column, std::string_view sign,
               std::string_view literal, char quote);

    /// For text that the grammar does not take, since a name or a literal has marks and no quotes.
    /// Nothing if it may be meant as more than one comparison.
    static std::optional<Comparison> of_unquoted(std::string_view text,
                                                 std::span<const std::string> names);

    /// A name, or $ and a number from 1.
    const std::string& column() const { return column_; }

    /// Fits it to the table. Throws a UsageError if the literal does not suit the column.
    void bind(CellType type, std::span<const Cell> sample, const ColumnStyle& style,
              std::span<const std::string> columns);

    bool is_of_text() const { return !number_ && !moment_; }
    /// Throws a RowFault if the cell cannot be read as the literal is.
    bool holds_for(const Cell& cell, const MissingWords& missing) const;
    /// True only if it holds for no cell of their type from the one to the other.
    bool fails_between(const Cell& least, const Cell& greatest) const;

private:
    [[noreturn]] void fail(std::string_view fault) const;
    bool asks_for_order() const { return operator_[0] == '<' || operator_[0] == '>'; }
    std::partial_ordering order_of(const Cell& cell) const;
    std::partial_ordering order_of_date(Moment date) const;

    std::string text_;
    std::string column_;
    std::string operator_;
    std::string literal_;
    char quote_ = 0;
    std::optional<long double> number_;  // It holds every value exactly.
    std::optional<Moment> moment_;       // Of a date, or of a number.
    bool is_whole_day_ = false;          // It is a date without a time of day.
    std::optional<bool> truth_;
    ColumnStyle style_;
};

}  // namespace trilith
