// The conditions of --where.
#pragma once

#include <compare>

#include "io/read/table/cell_reading.h"

namespace trilith {

class Condition {
public:
    /// Throws a UsageError unless it is COLUMN OP LITERAL.
    explicit Condition(std::string_view text);

    /// A name, or $ and a number from 1.
    const std::string& column() const { return column_; }

    /// Fits it to the table. Throws a UsageError if the literal does not suit the column.
    void bind(std::span<const std::string> names, CellType type, std::span<const Cell> sample,
              const ColumnStyle& style);

    /// Throws a RowFault if the cell cannot be read as the literal is.
    bool holds_for(const Cell& cell, const MissingWords& missing) const;
    /// True only if it holds for no cell of their type from the one to the other.
    bool fails_between(const Cell& least, const Cell& greatest) const;

    // For what a prepared graph holds. Each throws a UsageError for a literal of another kind.
    bool holds_for(const Value& value) const;
    bool holds_for(Moment time) const;

    [[noreturn]] void fail(std::string_view fault) const;

private:
    void read_literal();
    void refuse_expression(std::span<const std::string> names) const;
    bool asks_for_order() const { return operator_[0] == '<' || operator_[0] == '>'; }
    std::partial_ordering order_of(const Cell& cell) const;
    std::partial_ordering order_of_date(Moment date) const;
    bool accepts(std::partial_ordering order) const;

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
