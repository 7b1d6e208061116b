// The conditions of --where.
#pragma once

#include <compare>

#include "graph/value_codes.h"
#include "input/time_syntax.h"
#include "input/value_syntax.h"

namespace trilith {

class Condition {
public:
    /// Throws a UsageError unless it is COLUMN OP LITERAL.
    explicit Condition(std::string_view text);

    /// A name, or a number from 1.
    const std::string& column() const { return column_; }
    const std::string& text() const { return text_; }

    /// For a column of dates that have a format. The literal may then have it too.
    void use_time_format(const std::string& format);
    void use_style(const ValueStyle& style) { style_ = style; }

    /// Nothing if the cell cannot be read as the literal is.
    std::optional<bool> holds_for_cell(std::string_view cell) const;
    bool compares_text() const { return !number_ && !moment_; }
    /// True only if it holds for no cell from the one to the other.
    bool fails_between(std::string_view least, std::string_view greatest) const;
    std::string fault_of(std::string_view cell) const;

    // For what a prepared graph holds. Each throws a UsageError for a literal of another kind.
    bool holds_for(const Value& value) const;
    bool holds_for(Moment time) const;

    [[noreturn]] void fail(std::string_view fault) const;

private:
    std::partial_ordering order_of(std::string_view cell) const;
    bool accepts(std::partial_ordering order) const;
    void read_literal(bool is_quoted);

    std::string text_;
    std::string column_;
    std::string operator_;
    std::string literal_;
    std::optional<long double> number_;  // It holds every value exactly.
    std::optional<Moment> moment_;       // Of a date, or of a number.
    std::string time_format_;
    ValueStyle style_;
};

}  // namespace trilith
