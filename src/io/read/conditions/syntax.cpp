#include "io/read/conditions/syntax.h"

#include <fmt/format.h>

#include "runtime/text.h"

namespace trilith {
namespace {

constexpr std::string_view kSpaces = " \t\r\n";
constexpr std::string_view kMarks = "=!<>+-*/(),\"|&";

// The marks within a date, a time of day or an exponent are no operators.
size_t length_of_word(std::string_view text) {
    const auto end_of = [&](size_t from, std::string_view allowed) {
        while (from < text.size() && !contains(kSpaces, text.substr(from, 1)) &&
               (!contains(kMarks, text.substr(from, 1)) || contains(allowed, text.substr(from, 1))))
            ++from;
        return from;
    };
    const size_t end = end_of(0, "");
    const std::string_view word = text.substr(0, end);
    const std::string_view next = text.substr(end, 1);
    if (word.empty() || next.empty() || (!is_digit(word[0]) && word[0] != '.') ||
        !contains("+-/", next))
        return end;
    const size_t second = end_of(end + 1, "");
    if (contains(word, ":") || (all_digits(word) && next != "+" && text.substr(second, 1) == next))
        return end_of(end, "+-/");
    return contains("eE", word.substr(end - 1)) && to_number<double>(text.substr(0, second))
               ? second
               : end;
}

class TermParser {
public:
    explicit TermParser(std::string_view source) : source_(source) { advance(0); }

    Term parse_all() {
        Term term = parse_chain(Term::kOr);
        if (at_ < source_.size())
            fail(fmt::format("an operator or the end should come here; {}", kOperators));
        return term;
    }

private:
    static constexpr std::string_view kOperators =
        "there are =, !=, <, <=, >, >=, and, or, not, in, is null, +, -, * and /";

    [[noreturn]] void fail(std::string cause) const { throw TermFault{at_, std::move(cause)}; }
    [[noreturn]] void fail_too_deep() const {
        fail(fmt::format("it is nested more than {} deep", kDeepestExpression));
    }

    void advance(size_t length) {
        end_ = at_ + length;
        at_ = std::min(source_.find_first_not_of(kSpaces, end_), source_.size());
    }
    std::string_view rest() const { return source_.substr(at_); }
    std::string_view word() const { return rest().substr(0, length_of_word(rest())); }

    bool take_mark(std::string_view mark) {
        if (!rest().starts_with(mark)) return false;
        advance(mark.size());
        return true;
    }
    bool take_keyword(std::string_view keyword) {
        const std::string_view next = word().substr(0, word().find('\''));
        if (lowercase(next) != keyword) return false;
        advance(keyword.size());
        return true;
    }

    Term joined(Term::Kind kind, std::string_view text, size_t begin,
                std::vector<Term> parts) const {
        Term term{kind, std::string(text), begin, end_, std::move(parts)};
        for (const Term& part : term.parts) term.height = std::max(term.height, part.height + 1);
        if (term.height > kDeepestExpression) fail_too_deep();
        return term;
    }
    template <class... Parts>
    static std::vector<Term> list_of(Parts... parts) {
        std::vector<Term> list;
        (list.push_back(std::move(parts)), ...);
        return list;
    }

    template <class Parse>
    Term nested(const Parse& parse) {
        if (++depth_ > kDeepestExpression) fail_too_deep();
        Term term = parse();
        --depth_;
        return term;
    }

    Term parse_chain(Term::Kind kind) {
        const size_t begin = at_;
        const std::string_view keyword = kind == Term::kOr ? "or" : "and";
        std::vector<Term> parts;
        do {
            parts.push_back(kind == Term::kOr ? parse_chain(Term::kAnd) : parse_negation());
        } while (take_keyword(keyword));
        return parts.size() == 1 ? std::move(parts[0])
                                 : joined(kind, keyword, begin, std::move(parts));
    }

    Term parse_negation() {
        const size_t begin = at_;
        if (!take_keyword("not")) return parse_comparison();
        return joined(Term::kNot, "not", begin, list_of(nested([&] { return parse_negation(); })));
    }

    Term parse_comparison() {
        const size_t begin = at_;
        Term left = parse_arithmetic("+-");
        for (const std::string_view mark : {"<=", ">=", "!=", "<>", "==", "=", "<", ">"}) {
            if (!take_mark(mark)) continue;
            Term right = parse_arithmetic("+-");
            return joined(Term::kCompare,
                          mark == "<>"   ? "!="
                          : mark == "==" ? "="
                                         : mark,
                          begin, list_of(std::move(left), std::move(right)));
        }
        const bool asks_for_null = take_keyword("is");
        const bool is_negated = take_keyword("not");
        if (asks_for_null) {
            if (!take_keyword("null")) fail("`is` must be followed by `null` or `not null`");
            left = joined(Term::kIsNull, "is null", begin, list_of(std::move(left)));
        } else if (take_keyword("in")) {
            left = joined(Term::kCompare, "=", begin, parse_list(list_of(std::move(left))));
        } else if (is_negated) {
            fail("`in` should come here");
        }
        return is_negated ? joined(Term::kNot, "not", begin, list_of(std::move(left)))
                          : std::move(left);
    }

    std::vector<Term> parse_list(std::vector<Term> parts) {
        if (!take_mark("(")) fail("a list in brackets should come here");
        do {
            parts.push_back(nested([&] { return parse_chain(Term::kOr); }));
        } while (take_mark(","));
        if (!take_mark(")")) fail("a closing bracket should come here");
        return parts;
    }

    Term parse_arithmetic(std::string_view signs) {
        const size_t begin = at_;
        const auto parse_operand = [&] {
            return signs == "+-" ? parse_arithmetic("*/") : parse_signed();
        };
        Term term = parse_operand();
        while (!rest().empty() && contains(signs, rest().substr(0, 1))) {
            const std::string_view sign = rest().substr(0, 1);
            advance(1);
            Term right = parse_operand();
            term =
                joined(Term::kCalculate, sign, begin, list_of(std::move(term), std::move(right)));
        }
        return term;
    }

    Term parse_signed() {
        const size_t begin = at_;
        const bool is_negative = take_mark("-");
        if (!is_negative && !take_mark("+")) return parse_operand();
        Term term = nested([&] { return parse_signed(); });
        if (is_negative) return joined(Term::kNegate, "-", begin, list_of(std::move(term)));
        term.begin = begin;
        return term;
    }

    Term parse_operand() {
        const size_t begin = at_;
        if (rest().starts_with('(')) {
            std::vector<Term> parts = parse_list({});
            if (parts.size() > 1)
                throw TermFault{parts[1].begin, "only `in` and functions take a list"};
            return std::move(parts[0]);
        }
        if (rest().starts_with('\'') || rest().starts_with('"')) return parse_quoted();
        // Names, text and dates may have several words.
        const auto goes_on = [&] {
            return !word().empty() && word()[0] != '\'' &&
                   !is_among(lowercase(word()), kConditionKeywords);
        };
        if (!goes_on()) fail("a column, a number or text should come here");
        while (goes_on()) advance(word().size());
        const std::string_view text = source_.substr(begin, end_ - begin);
        if (!rest().starts_with('(')) return {Term::kWord, std::string(text), begin, end_};
        return joined(Term::kCall, lowercase(text), begin, parse_list({}));
    }

    Term parse_quoted() {
        Term term{.begin = at_, .quote = rest()[0]};
        for (size_t i = 1; i < rest().size(); ++i) {
            if (rest()[i] == term.quote && (++i == rest().size() || rest()[i] != term.quote)) {
                advance(i);
                term.end = end_;
                return term;
            }
            term.text += rest()[i];
        }
        fail("this quote is not closed");
    }

    std::string_view source_;
    size_t at_ = 0;   // Of the next token.
    size_t end_ = 0;  // Of the one before.
    size_t depth_ = 0;
};

}  // namespace

Term parse_terms(std::string_view source) {
    if (source.size() > kLongestExpression)
        throw TermFault{kLongestExpression,
                        fmt::format("it is longer than {} bytes", kLongestExpression)};
    return TermParser(source).parse_all();
}

}  // namespace trilith
