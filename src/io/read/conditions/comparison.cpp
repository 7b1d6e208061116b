#include "io/read/conditions/comparison.h"

#include <fmt/format.h>

#include "graph/value_codes.h"
#include "io/read/conditions/expression.h"
#include "io/read/table/column_names.h"
#include "runtime/errors.h"

namespace trilith {
namespace {

constexpr std::string_view kOperatorMarks = "=!<>";

// Returns the quote, or 0 if there was none.
char unquote(std::string_view& text) {
    const char quote = text.size() >= 2 && text.front() == text.back() ? text[0] : '\0';
    if (quote != '"' && quote != '\'') return 0;
    text = text.substr(1, text.size() - 2);
    return quote;
}

long double exactly(RowTail tail) {
    const uint64_t bits = tail.value;
    if ((tail.flags & RowTail::kReal) != 0) return std::bit_cast<double>(bits);
    return (tail.flags & RowTail::kNegative) != 0
               ? static_cast<long double>(static_cast<int64_t>(bits))
               : static_cast<long double>(bits);
}

bool are_mostly_figures(std::span<const Cell> cells) {
    const auto figures = std::ranges::count_if(cells, [](const Cell& cell) {
        return looks_like_amount(cell.text()) || looks_like_date(cell.text());
    });
    const auto empty = std::ranges::count(cells, CellType::kNull, &Cell::type);
    return 10 * figures > 9 * (std::ssize(cells) - empty);
}

// Read as text, an expression would match nothing and leave no trace.
bool may_be_expression(std::string_view literal, char quote, std::span<const std::string> names) {
    const std::string words = lowercase(literal);
    const bool has_keyword =
        contains(words, " ") && std::ranges::any_of(split(words), [](auto word) {
            return is_among(word, kConditionKeywords);
        });
    if (quote != 0) return has_keyword && contains(words, {&quote, 1});
    const auto is_column = [&](std::string_view word) {
        return !all_digits(word) && find_column(names, word);
    };
    const auto operands = split(literal, "+-*/() ");
    const size_t comma = words.find(',');
    return has_keyword || literal.empty() || words.find_first_of("=!<>|") != words.npos ||
           contains(words, "&&") || contains("('\"", words.substr(0, 1)) ||
           (comma != words.npos && words[comma + 1] != ' ' && !looks_like_amount(literal)) ||
           std::ranges::any_of(operands, is_column);
}

}  // namespace

std::optional<Comparison> Comparison::of_unquoted(std::string_view text,
                                                  std::span<const std::string> names) {
    text = trimmed(text);
    const size_t after_quote = text.starts_with('"') ? text.find('"', 1) : 0;
    const size_t start = std::min(text.find_first_of(kOperatorMarks, after_quote), text.size());
    const size_t end = std::min(text.find_first_not_of(kOperatorMarks, start), text.size());
    const std::string_view sign = text.substr(start, end - start);
    std::string_view column = trimmed(text.substr(0, start));
    std::string_view literal = trimmed(text.substr(end));
    unquote(column);
    const char quote = unquote(literal);
    if (text.size() > kLongestExpression || sign.empty() || !is_among(sign, "= == != < <= > >=") ||
        column.empty() || column == "$0" || may_be_expression(literal, quote, names))
        return std::nullopt;
    return Comparison(text, column, sign, literal, quote);
}

Comparison::Comparison(std::string_view text, std::string_view column, std::string_view sign,
                       std::string_view literal, char quote)
    : text_(text), column_(column), operator_(sign), literal_(literal), quote_(quote) {
    moment_ = parse_time(literal_);
    // Quotes keep 007 text, and are usual around a date.
    if (quote_ != 0 && moment_ && !moment_->is_date) moment_.reset();
    is_whole_day_ = !contains(literal_, ":") && moment_ && moment_->is_date &&
                    moment_->billionths % kBillionthsOfDay == 0;
    if (quote_ != 0) return;
    if (const auto number = parse_value(literal_)) number_ = exactly(*number);
    truth_ = truth_in(literal_);
    if (!number_ && !moment_ && looks_like_amount(literal_))
        fail(asks_for_order()
                 ? "write a number with digits and a point only, as in 1500.5"
                 : "write a number with digits and a point only, or put text in quotes");
    if (is_usually_missing(literal_))
        fail(
            "nothing equals an empty cell; write `is null`, or put the word in quotes to compare "
            "it as text");
}

void Comparison::bind(CellType type, std::span<const Cell> sample, const ColumnStyle& style,
                      std::span<const std::string> columns) {
    style_ = style;
    const std::string hint = quote_ == 0 ? did_you_mean(literal_, columns) : "";
    if (const auto date = parse_time(literal_, style.dates);
        date && date->is_date && (!moment_ || !moment_->is_date || !style.dates.format.empty())) {
        moment_ = date;
        number_.reset();
        is_whole_day_ = !contains(literal_, ":") && date->billionths % kBillionthsOfDay == 0;
    }
    if (type == CellType::kBoolean) {
        truth_ = number_ == 0 || number_ == 1 ? number_ == 1 : truth_in(literal_);
        if (!truth_) fail("the column holds true and false");
    }
    const bool is_date = moment_ && moment_->is_date;
    if (const auto number = parse_value(literal_); number && is_number(type) && !is_date) {
        number_ = exactly(*number);
        moment_ = parse_time(literal_);
    }
    const auto first =
        number_ && !sample.empty() ? parse_time(sample[0].text(), style.dates) : std::nullopt;
    if ((type == CellType::kDate || (first && first->is_date && style.dates.format.empty())) &&
        !is_date)
        fail("the column holds dates; write one as in 2025-04-03" + hint);
    if (is_number(type) && !number_ && !(is_date && !style.dates.format.empty()))
        fail("the column holds numbers" +
             (hint.empty() ? fmt::format("; if they spell dates, give a {}", option("time-format"))
                           : hint));
    if (number_ || is_date) return;
    const auto is_literal = [&](const Cell& cell) { return cell.text() == literal_; };
    if (!asks_for_order() && quote_ == 0 && !literal_.empty() && is_digit(literal_[0]) &&
        !looks_like_date(literal_) && !sample.empty() && are_mostly_figures(sample) &&
        std::ranges::none_of(sample, is_literal))
        fail("the column holds numbers or dates, and that is neither" + hint);
    if (!asks_for_order()) return;
    // As text, these would be compared in no useful order.
    if (looks_like_date(literal_) && !contains(literal_.substr(0, 3), ":"))
        fail("write its date with the year, the month and then the day, as in 2025-12-31");
    if (quote_ == 0 && !looks_like_date(literal_) && are_mostly_figures(sample))
        fail("the column holds numbers or dates, and that is neither" + hint);
}

std::partial_ordering Comparison::order_of_date(Moment date) const {
    const int128_t after = date.billionths - moment_.value().billionths;
    if (is_whole_day_ && after > 0 && after < kBillionthsOfDay && operator_ != "<" &&
        operator_ != ">=") {
        throw RowFault{fmt::format("{} may mean the start of that day or all of it; add a time of "
                                   "day, or compare with >= and <",
                                   option("where", excerpt(text_))),
                       RowFault::kDoubt};
    }
    return after <=> 0;
}

std::partial_ordering Comparison::order_of(const Cell& cell) const {
    if (cell.type == CellType::kBoolean) return (cell.word != 0) <=> truth_.value_or(false);
    if (number_) {
        const long double number = exactly(value_in(cell, style_.values));
        // Times and decimals have more digits than a double.
        const bool is_close = number == *number_ && moment_ && cell.type != CellType::kReal &&
                              style_.values.decimal_mark != ',';
        const auto fine = is_close ? billionths_in(cell) : std::nullopt;
        return fine ? *fine <=> moment_.value().billionths : number <=> *number_;
    }
    if (moment_) {
        const Moment time = time_in(cell, style_);
        if (time.is_date) return order_of_date(time);
        throw RowFault{shown(cell) + fmt::format(" is a number and no date; compare it with a "
                                                 "number, or give a {} if it spells a date",
                                                 option("time-format"))};
    }
    std::string room;
    const std::string_view text = name_in(cell, room);
    if (!is_utf8(text)) throw encoding_fault(cell);
    if (asks_for_order() && literal_.find(':') <= 2 && is_digit(literal_[0]) &&
        text.find(':') != literal_.find(':'))
        throw RowFault{"times of day are compared as text, so all need two digits for the hour",
                       RowFault::kDoubt};
    if (asks_for_order() && looks_numeric(literal_)) {
        const auto number = to_number<double>(text);
        const auto bound = to_number<double>(literal_);
        if (number && bound &&
            meets(*number <=> *bound, operator_) != meets(text <=> literal_, operator_))
            throw RowFault{fmt::format("{} compares text, and so orders {} otherwise than as a "
                                       "number; leave out the quotes",
                                       option("where", excerpt(text_)), excerpt(text)),
                           RowFault::kDoubt};
    }
    if (!truth_) return text <=> literal_;
    if (const auto truth = truth_in(text)) return *truth <=> *truth_;
    if (is_among(lowercase(text.substr(0, 4)), "0 1 t f y n yes no wahr vrai ja"))
        throw RowFault{shown(cell) + " is neither true nor false; compare with what the cells hold",
                       RowFault::kDoubt};
    return text <=> literal_;
}

bool Comparison::holds_for(const Cell& cell, const MissingWords& missing) const {
    if (cell.type == CellType::kNull) return false;
    try {
        if (!meets(order_of(cell), operator_)) return false;
    } catch (RowFault& fault) {
        if (fault.kind == RowFault::kBadRow)
            fault.message = fmt::format("{} cannot be decided: {}", option("where", excerpt(text_)),
                                        fault.message);
        throw;
    }
    if (cell.type == CellType::kBare && !number_ && cell.bytes() != literal_ &&
        missing.has(cell.bytes()))
        throw missing_fault(cell.bytes());
    return true;
}

bool Comparison::fails_between(const Cell& least, const Cell& greatest) const {
    // The bounds are in the order of their type, which must be that of the comparison. The key of a
    // folder is the one cell of all its rows.
    const bool is_same_order =
        is_number(least.type) ? number_.has_value()
        : least.type == CellType::kText
            ? !number_ && !moment_ && !truth_
            : least.type == CellType::kDate || least.type == CellType::kQuoted;
    if (!is_same_order || least.type != greatest.type) return false;
    try {
        const std::partial_ordering low = order_of(least);
        const std::partial_ordering high = order_of(greatest);
        return !meets(low, operator_) && !meets(high, operator_) &&
               !(std::is_lt(low) && std::is_gt(high));
    } catch (const RowFault&) {
        return false;
    }
}

void Comparison::fail(std::string_view fault) const {
    throw UsageError(fmt::format("{}: {}", option("where", excerpt(text_)), fault));
}

}  // namespace trilith
