#include "io/read/conditions/expression.h"

#include <fmt/format.h>

#include "graph/value_codes.h"
#include "io/read/spelling/duration.h"
#include "io/read/table/cell_reading.h"
#include "runtime/errors.h"

namespace trilith {
namespace {

std::optional<Scalar> plain_reading_of(std::string_view text) {
    if (const auto length = nanoseconds_in(text))
        return Scalar{Scalar::kDuration, *length, kBillion};
    const Cell cell = typed(Cell::of_bytes(CellType::kBare, text), {{'.'}});
    if (cell.type != CellType::kText && cell.type != CellType::kNull) return Scalar::of(cell);
    const auto number = parse_value(text);
    if (!number) return std::nullopt;
    return Scalar::of(Cell::of_value(
        value_of(code_of(*number, kind_for(number->flags)), kind_for(number->flags))));
}

bool is_named(const Term& word, const Vocabulary& vocabulary) {
    return word.quote != '\'' && !word.text.empty() &&
           (word.quote != 0 || !looks_numeric(word.text)) && vocabulary.has(word.text);
}

template <class Test>
bool has_word(const Term& term, const Test& test) {
    return term.kind == Term::kWord ? test(term)
                                    : std::ranges::any_of(term.parts, [&](const Term& part) {
                                          return has_word(part, test);
                                      });
}

// A literal is read as what it is compared with.
Scalar read_like(const Term& term, const Scalar& own, const Scalar& other, bool asks_for_order) {
    for (Scalar reading : term.readings) {
        reading.text = term.text;
        // As text, numbers and dates would be compared in no useful order.
        if (reading.kind == Scalar::kText && asks_for_order && term.quote == 0 &&
            term.readings.size() > 1)
            continue;
        if (reading.kind == other.kind || (reading.is_number() && other.is_number()))
            return reading;
        if (other.kind == Scalar::kTruth && reading.kind == Scalar::kExact &&
            (term.text == "0" || term.text == "1"))
            return Scalar::of_truth(term.text == "1");
    }
    return own;
}

bool is_true(const Term& term, const Scalar& scalar) {
    if (scalar.kind != Scalar::kTruth && scalar.kind != Scalar::kNull)
        throw TermFault{term.begin,
                        fmt::format("this is {}, and no condition; compare it with something",
                                    scalar.described())};
    return scalar.numerator != 0;
}

// `day` is the value of `term`.
void refuse_inside_day(const Scalar& time, const Term& term, const Scalar& day) {
    if (term.kind != Term::kLiteral || day.kind != Scalar::kDate || contains(term.text, ":"))
        return;
    if (std::is_gt(order_of(time, day)) &&
        std::is_lt(order_of(time, calculate(day, '+', {Scalar::kDuration, kSecondsOfDay}))))
        throw TermFault{term.begin,
                        "this may mean the start of that day or all of it; add a time of day, or "
                        "compare with >= and <"};
}

Scalar negated(const Scalar& scalar) {
    return scalar.kind == Scalar::kNull
               ? scalar
               : calculate({scalar.kind == Scalar::kDuration ? Scalar::kDuration : Scalar::kExact},
                           '-', scalar);
}

}  // namespace

bool meets(std::partial_ordering order, std::string_view sign) {
    if (sign[0] == '!') return std::is_neq(order);
    return std::is_eq(order) ? sign.back() == '=' : sign[0] == (std::is_lt(order) ? '<' : '>');
}

Expression::Expression(std::string_view flag, std::string_view source)
    : flag_(flag), source_(source) {
    try {
        root_ = parse_terms(source_);
    } catch (const TermFault& fault) {
        fail(fault);
    }
}

std::string Expression::place(size_t at) const {
    const auto before =
        std::ranges::count_if(source_.substr(0, at), [](char c) { return (c & 0xc0) != 0x80; });
    if (at >= source_.size()) return fmt::format("{} {}, at its end", flag_, excerpt(source_));
    return fmt::format("{} {}, at character {} ({})", flag_, excerpt(source_), before + 1,
                       excerpt(source_.substr(at, 20)));
}

void Expression::fail(const TermFault& fault) const {
    throw UsageError(fmt::format("{}: {}{}{}", place(fault.at), fault.cause,
                                 names_.empty()               ? ""
                                 : fault.cause.ends_with('?') ? " The columns are "
                                                              : "; the columns are ",
                                 listed(names_)));
}

void Expression::bind(const Vocabulary& vocabulary) {
    names_ = vocabulary.names;
    nanoseconds_in_unit_ = vocabulary.nanoseconds_in_unit;
    try {
        bind(root_, vocabulary, false);
    } catch (const TermFault& fault) {
        fail(fault);
    }
}

// Bare text such as A-1 has been parsed as arithmetic.
bool Expression::takes_as_text(Term& term, const Vocabulary& vocabulary) const {
    const auto is_loose = [](const Term& word) {
        return word.quote == 0 && !plain_reading_of(word.text);
    };
    if (term.kind != Term::kCalculate ||
        has_word(term, [&](const Term& word) { return is_named(word, vocabulary); }) ||
        !has_word(term, is_loose) || source_of(term).find_first_of(" *(") != std::string::npos)
        return false;
    term = {Term::kWord, std::string(source_of(term)), term.begin, term.end};
    return true;
}

void Expression::bind(Term& term, const Vocabulary& vocabulary, bool may_be_text) {
    if (term.kind == Term::kCall) return bind_call(term, vocabulary);
    if (term.kind != Term::kWord && !(may_be_text && takes_as_text(term, vocabulary))) {
        for (Term& part : term.parts)
            bind(part, vocabulary, term.kind == Term::kCompare && &part != term.parts.data());
        return;
    }
    if (is_named(term, vocabulary)) {
        term.kind = Term::kColumn;
        slots_.push_back(term.slot = vocabulary.use(term));
        is_symmetric_ = false;
        return;
    }
    if (term.quote == 0 && lowercase(term.text) == "null")
        throw TermFault{term.begin,
                        "nothing equals an empty cell; write `is null`, or put the word in quotes "
                        "to compare it as text"};
    const auto reading = plain_reading_of(term.text);
    const bool is_text =
        may_be_text && (!vocabulary.is_plainly_text || vocabulary.is_plainly_text(term.text));
    if (term.quote != '\'' && !is_text && (!reading || term.quote != 0)) {
        throw TermFault{term.begin, fmt::format("no column is named {}{}{}", excerpt(term.text),
                                                may_be_text ? ", and text needs single quotes" : "",
                                                did_you_mean(term.text, names_))};
    }
    term.kind = Term::kLiteral;
    if (reading) term.readings = {*reading};
    term.readings.insert(term.quote != 0 ? term.readings.begin() : term.readings.end(),
                         {Scalar::kText});
}

void Expression::bind_call(Term& call, const Vocabulary& vocabulary) {
    const std::vector<std::string> functions = {"abs", "min", "max", "sum", "distinct"};
    if (std::ranges::count(functions, call.text) == 0)
        throw TermFault{call.begin,
                        fmt::format("the functions are abs, min, max, sum and distinct{}",
                                    did_you_mean(call.text, functions))};
    if (call.text == "abs" && call.parts.size() > 1)
        throw TermFault{call.parts[1].begin, "abs takes one number"};
    if (call.text == "abs" || call.parts.size() > 1) {
        for (Term& part : call.parts) bind(part, vocabulary, false);
        return;
    }
    const Term word = std::move(call.parts[0]);
    if (!vocabulary.use_all)
        throw TermFault{
            call.begin,
            fmt::format(
                "only a triangle has a column three times; here, give several, as in {}(x, y)",
                call.text)};
    if (word.kind != Term::kWord)
        throw TermFault{word.begin,
                        fmt::format("{} takes the name of a column, or several terms", call.text)};
    call.parts.clear();
    for (const size_t slot : vocabulary.use_all(word)) {
        call.parts.push_back(
            {.kind = Term::kColumn, .text = word.text, .begin = word.begin, .slot = slot});
        slots_.push_back(slot);
    }
}

void Expression::check(const Term& term, std::span<const Cell> row, bool is_condition) const {
    for (const Term& part : term.parts)
        check(part, row, term.kind == Term::kAnd || term.kind == Term::kOr);
    try {
        const Scalar result = evaluate(term, row);
        if (is_condition) is_true(term, result);
    } catch (const TermFault& fault) {
        fail(fault);
    }
}

Scalar Expression::value_for(std::span<const Cell> row) const {
    try {
        return evaluate(root_, row);
    } catch (const TermFault& fault) {
        fail(fault);
    }
}

// Beside a number, a duration counts the unit of the times.
void Expression::match_units(Scalar& one, Scalar& other) const {
    Scalar& duration = one.kind == Scalar::kDuration ? one : other;
    if (duration.kind != Scalar::kDuration || (!one.is_number() && !other.is_number())) return;
    const Scalar& number = one.is_number() ? one : other;
    const int64_t unit = nanoseconds_in_unit_ ? nanoseconds_in_unit_() : 0;
    if (unit == 0 && number.roughly() != 0)
        throw Misfit{
            fmt::format("a duration meets a number; write that with a unit, as in 2h, or give {} "
                        "if it is a time",
                        option("time-unit"))};
    duration = calculate(duration, '/', {Scalar::kDuration, std::max<int64_t>(unit, 1), kBillion});
}

Scalar Expression::compare(const Term& term, std::span<const Cell> row) const {
    const bool asks_for_order = term.text[0] == '<' || term.text[0] == '>';
    const Scalar first = evaluate(term.parts[0], row);
    if (first.kind == Scalar::kNull) return first;
    Scalar result = Scalar::of_truth(false);
    for (const Term& part : std::span(term.parts).subspan(1)) {
        Scalar right = evaluate(part, row);
        if (right.kind == Scalar::kNull) {
            if (result.numerator == 0) result = {};
            continue;
        }
        Scalar left = first;
        if (left.kind != right.kind) {
            right = read_like(part, right, left, asks_for_order);
            left = read_like(term.parts[0], left, right, asks_for_order);
            match_units(left, right);
        }
        if (left.kind == Scalar::kDate) {
            if (term.text != "<" && term.text != ">=") refuse_inside_day(left, part, right);
            if (term.text != ">" && term.text != "<=")
                refuse_inside_day(right, term.parts[0], left);
        }
        if (meets(order_of(left, right), term.text)) result = Scalar::of_truth(true);
    }
    return result;
}

// As in SQL, nulls are passed over.
Scalar Expression::call(const Term& term, std::span<const Cell> row) const {
    const bool counts = term.text[0] == 'd';
    Scalar result{counts ? Scalar::kExact : Scalar::kNull};
    for (size_t i = 0; i < term.parts.size(); ++i) {
        const Scalar next = evaluate(term.parts[i], row);
        if (next.kind == Scalar::kNull) continue;
        if (counts) {
            const auto is_same = [&](const Term& part) {
                const Scalar earlier = evaluate(part, row);
                return earlier.kind != Scalar::kNull && std::is_eq(order_of(earlier, next));
            };
            result.numerator +=
                std::ranges::none_of(std::span(term.parts).first(i), is_same) ? 1 : 0;
        } else if (term.text[0] == 'a') {
            const Scalar opposite = negated(next);
            result = next.roughly() < 0 ? opposite : next;
        } else if (term.text[0] == 's') {
            result = result.kind == Scalar::kNull ? next : calculate(result, '+', next);
        } else if (result.kind == Scalar::kNull ||
                   meets(order_of(next, result), term.text[1] == 'i' ? "<" : ">")) {
            result = next;
        }
    }
    return result;
}

Scalar Expression::evaluate(const Term& term, std::span<const Cell> row) const try {
    switch (term.kind) {
        case Term::kColumn:
            return Scalar::of(row[term.slot]);
        case Term::kOr:
        case Term::kAnd: {
            const bool decisive = term.kind == Term::kOr;
            Scalar result = Scalar::of_truth(!decisive);
            for (const Term& part : term.parts) {
                const Scalar next = evaluate(part, row);
                if (next.kind == Scalar::kNull) {
                    result = next;
                } else if (is_true(part, next) == decisive) {
                    return next;
                }
            }
            return result;
        }
        case Term::kNot: {
            const Scalar inner = evaluate(term.parts[0], row);
            return inner.kind == Scalar::kNull ? inner
                                               : Scalar::of_truth(!is_true(term.parts[0], inner));
        }
        case Term::kIsNull:
            return Scalar::of_truth(evaluate(term.parts[0], row).kind == Scalar::kNull);
        case Term::kCompare:
            return compare(term, row);
        case Term::kNegate:
            return negated(evaluate(term.parts[0], row));
        case Term::kCalculate: {
            Scalar left = evaluate(term.parts[0], row);
            Scalar right = evaluate(term.parts[1], row);
            if (left.kind == Scalar::kNull || right.kind == Scalar::kNull) return {};
            const char sign = term.text[0];
            if (left.kind == Scalar::kText)
                left = read_like(term.parts[0], left, {Scalar::kDate}, false);
            if (right.kind == Scalar::kText)
                right = read_like(term.parts[1], right, {Scalar::kDate}, false);
            if (sign == '+' || sign == '-' || (sign == '/' && left.is_number()))
                match_units(left, right);
            return calculate(left, sign, right);
        }
        case Term::kCall:
            return call(term, row);
        default: {
            Scalar literal = term.readings.at(0);
            literal.text = term.text;
            return literal;
        }
    }
} catch (const Misfit& misfit) {
    throw TermFault{term.begin, misfit.cause};
}

}  // namespace trilith
