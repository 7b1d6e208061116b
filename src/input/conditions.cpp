#include "input/conditions.h"

#include <fmt/format.h>

#include "base/errors.h"
#include "base/text.h"
#include "input/id_syntax.h"

namespace trilith {
namespace {

constexpr std::string_view kOperatorMarks = "=!<>";

bool unquote(std::string_view& text) {
    if (text.size() < 2 || text.front() != text.back() || (text[0] != '"' && text[0] != '\''))
        return false;
    text = text.substr(1, text.size() - 2);
    return true;
}

long double exactly(const Value& value) {
    if (const auto* whole = std::get_if<int64_t>(&value)) return static_cast<long double>(*whole);
    if (const auto* huge = std::get_if<uint64_t>(&value)) return static_cast<long double>(*huge);
    return std::get<double>(value);
}

long double exactly(RowTail tail) {
    const ValueKind kind = kind_for(tail.flags);
    return exactly(value_of(code_of(tail, kind), kind));
}

}  // namespace

Condition::Condition(std::string_view text) : text_(text) {
    text = trimmed(text);
    const size_t after_quote = text.starts_with('"') ? text.find('"', 1) : 0;
    const size_t start = text.find_first_of(kOperatorMarks, after_quote);
    if (start == text.npos) fail("it has none of =, !=, <, <=, > and >=");
    const size_t end = std::min(text.find_first_not_of(kOperatorMarks, start), text.size());
    operator_ = text.substr(start, end - start);
    if (!is_among(operator_, "= == != < <= > >="))
        fail("its operator must be =, !=, <, <=, > or >=");

    std::string_view column = trimmed(text.substr(0, start));
    if (!unquote(column) && column.starts_with('$') && all_digits(column.substr(1)))
        column.remove_prefix(1);
    if (column.empty() || to_number(column) == 0U)
        fail("it must begin with the name of a column, or with $1, $2 and so on");
    column_ = column;

    std::string_view literal = trimmed(text.substr(end));
    const bool is_quoted = unquote(literal);
    literal_ = literal;
    read_literal(is_quoted);
}

void Condition::read_literal(bool is_quoted) {
    moment_ = parse_time(literal_);
    // Quotes keep 007 text, and are usual around a date.
    if (is_quoted && moment_ && !moment_->is_date) moment_.reset();
    if (is_quoted) return;
    if (literal_.empty()) fail("it has nothing to compare with");
    if (const auto number = parse_value(literal_)) number_ = exactly(*number);
    if (literal_.find_first_of(kOperatorMarks) != std::string::npos || literal_[0] == '"' ||
        literal_[0] == '\'')
        fail("give each condition a --where of its own, and put text with such marks in quotes");
    if (!number_ && !moment_ &&
        (looks_like_amount(literal_) || has_thousands_separators(literal_) ||
         (literal_[0] == '$' && all_digits(literal_.substr(1)))))
        fail("write a number with a point and nothing else, or put text in quotes");
}

void Condition::use_time_format(const std::string& format) {
    time_format_ = format;
    if (const auto date = parse_time(literal_, format);
        date && (!format.empty() || date->is_date)) {
        moment_ = date;
        number_.reset();
    }
    // As text, such dates would be compared in no useful order.
    if (!moment_ && !number_ && operator_ != "=" && operator_ != "==" && operator_ != "!=" &&
        is_digit(literal_[0]) && looks_like_date(literal_) && !contains(literal_.substr(0, 3), ":"))
        fail("write its date in ISO 8601, as in 2025-04-03");
}

bool Condition::accepts(std::partial_ordering order) const {
    if (operator_[0] == '!') return std::is_neq(order);
    return std::is_eq(order) ? operator_.back() == '='
                             : operator_[0] == (std::is_lt(order) ? '<' : '>');
}

std::partial_ordering Condition::order_of(std::string_view cell) const {
    if (number_) {
        const auto value = parse_value(cell, style_);
        if (!value) return std::partial_ordering::unordered;
        const long double number = exactly(*value);
        // Times have more digits than a double.
        if (const auto fine = number == *number_ ? parse_billionths(cell) : std::nullopt;
            fine && moment_)
            return *fine <=> moment_->billionths;
        return number <=> *number_;
    }
    if (!moment_) return cell <=> literal_;
    const auto time = parse_time(cell, time_format_);
    if (!time || !time->is_date) return std::partial_ordering::unordered;
    return time->billionths <=> moment_->billionths;
}

std::optional<bool> Condition::holds_for_cell(std::string_view cell) const {
    if (cell.empty()) return false;
    const std::partial_ordering order = order_of(cell);
    return order == std::partial_ordering::unordered ? std::nullopt : std::optional(accepts(order));
}

bool Condition::fails_between(std::string_view least, std::string_view greatest) const {
    const std::partial_ordering low = order_of(least);
    const std::partial_ordering high = order_of(greatest);
    return low != std::partial_ordering::unordered && high != std::partial_ordering::unordered &&
           !accepts(low) && !accepts(high) && !(std::is_lt(low) && std::is_gt(high));
}

std::string Condition::fault_of(std::string_view cell) const {
    return fmt::format(
        "{} is not {}, as --where {} needs; repair the line, or put the literal in quotes to "
        "compare text",
        excerpt(cell), number_ ? "plainly a number" : "an ISO 8601 date", excerpt(text_));
}

bool Condition::holds_for(const Value& value) const {
    if (!number_) fail("values are numbers");
    return accepts(exactly(value) <=> *number_);
}

bool Condition::holds_for(Moment time) const {
    if (!moment_ || moment_->is_date != time.is_date)
        fail(time.is_date ? "the times of this graph are dates, as in 2025-04-03"
                          : "the times of this graph are numbers");
    return accepts(time.billionths <=> moment_->billionths);
}

void Condition::fail(std::string_view fault) const {
    throw UsageError(fmt::format("--where {}: {}", excerpt(text_), fault));
}

}  // namespace trilith
