#include "io/read/conditions/condition.h"

#include <fmt/format.h>

#include "runtime/errors.h"

namespace trilith {
namespace {

template <class Take>
void for_each_term(const Term& term, const Take& take) {
    take(term);
    for (const Term& part : term.parts) for_each_term(part, take);
}

// What stands on the right of a comparison may be text.
void add_columns(const Term& term, std::vector<std::string>& words) {
    if (term.kind == Term::kWord && term.quote != '\'' && !looks_numeric(term.text))
        words.push_back(term.text);
    for (const Term& part :
         std::span(term.parts).first(term.kind == Term::kCompare ? 1 : term.parts.size()))
        add_columns(part, words);
}

// A negative number, or what may be a code such as 12-3 or 1/2.
bool may_be_literal(const Term& term, std::string_view source) {
    return term.kind == Term::kLiteral ||
           ((term.kind == Term::kNegate || term.kind == Term::kCalculate) &&
            (looks_numeric(source) || source.find_first_not_of("0123456789-/") == source.npos));
}

}  // namespace

Cell example_of(CellType type) {
    if (type == CellType::kDecimal || type == CellType::kDate) return Cell::of_wide(type, 1, 0);
    if (type == CellType::kReal) return Cell::of_real(1);
    if (type == CellType::kBoolean || is_number(type)) return {type, 0, 1};
    return is_spelt(type) ? Cell() : Cell::of_bytes(CellType::kText, "x");
}

std::vector<std::string> Condition::columns_of(std::string_view text) {
    std::vector<std::string> words;
    try {
        add_columns(Expression(option("where"), text).root(), words);
    } catch (const UsageError&) {
        const auto comparison = Comparison::of_unquoted(text, {});
        if (!comparison) throw;
        words = {comparison->column()};
    }
    return words;
}

Condition::Condition(std::string_view text, const FilteredTable& table) : root_{Term::kAnd} {
    const Vocabulary& vocabulary = table.vocabulary;
    const auto parsed = [&](const Vocabulary& words) {
        auto expression = std::make_shared<Expression>(option("where"), text);
        expression->bind(words);
        if (expression->slots().empty()) expression->fail({0, "it names no column"});
        return expression;
    };
    // Slots are taken only once it is known which reading holds.
    Vocabulary trial = vocabulary;
    trial.use = [](const Term& /*word*/) { return size_t{0}; };
    try {
        parsed(trial);
    } catch (const UsageError&) {
        const auto comparison = Comparison::of_unquoted(text, vocabulary.names);
        if (!comparison || !vocabulary.has(comparison->column())) throw;
        root_ = test_of(*comparison, vocabulary.use({.text = comparison->column()}), table);
        return;
    }
    const std::shared_ptr<const Expression> expression = parsed(vocabulary);
    root_ = test_of(expression->root(), expression, table);
}

Condition Condition::all_of(std::vector<Condition> conditions) {
    Test all{Term::kAnd};
    for (Condition& condition : conditions) all.parts.push_back(std::move(condition.root_));
    return Condition(all.parts.size() == 1 ? std::move(all.parts[0]) : std::move(all));
}

Condition::Test Condition::test_of(Comparison comparison, size_t slot, const FilteredTable& table) {
    const auto [type, sample, style] = table.describe(slot);
    comparison.bind(type, sample, style, table.vocabulary.names);
    return {Term::kCompare, {}, std::move(comparison), slot};
}

Condition::Test Condition::test_of(const Term& term,
                                   const std::shared_ptr<const Expression>& expression,
                                   const FilteredTable& table) {
    Test test{term.kind};
    if (term.kind == Term::kAnd || term.kind == Term::kOr || term.kind == Term::kNot) {
        for (const Term& part : term.parts) test.parts.push_back(test_of(part, expression, table));
        return test;
    }
    const auto is_simple = [&](const Term& part) {
        return may_be_literal(part, expression->source_of(part));
    };
    if (term.kind == Term::kCompare && term.parts[0].kind == Term::kColumn &&
        std::all_of(term.parts.begin() + 1, term.parts.end(), is_simple)) {
        test.kind = Term::kOr;
        for (const Term& part : std::span(term.parts).subspan(1)) {
            try {
                test.parts.push_back(
                    test_of({expression->source_of(term), term.parts[0].text, term.text,
                             part.quote != 0 ? part.text : expression->source_of(part), part.quote},
                            term.parts[0].slot, table));
            } catch (const UsageError&) {
                // Among numbers, 1/2 is arithmetic.
                if (part.kind != Term::kCalculate &&
                    (part.readings.empty() || part.readings[0].kind != Scalar::kDuration))
                    throw;
            }
        }
        if (test.parts.size() + 1 == term.parts.size())
            return test.parts.size() == 1 ? std::move(test.parts[0]) : std::move(test);
    }
    test = {.kind = Term::kCalculate, .expression = expression, .term = &term};
    std::vector<Cell> examples(std::ranges::max(expression->slots()) + 1);
    for_each_term(term, [&](const Term& part) {
        if (part.kind != Term::kColumn) return;
        const FilteredTable::Slot slot = table.describe(part.slot);
        test.styles.emplace_back(part.slot, slot.style);
        examples[part.slot] = example_of(slot.type);
        if (term.kind == Term::kColumn && is_spelt(slot.type) && !slot.sample.empty() &&
            !is_usually_missing(slot.sample[0].text()))
            examples[part.slot] = typed(slot.sample[0], slot.style);
    });
    expression->check(term, examples, true);
    return test;
}

std::optional<bool> Condition::truth_of_term(const Test& test, const Row& row) {
    thread_local std::vector<Cell> cells;
    std::vector<std::unique_ptr<std::string>> rooms;
    for (const auto& [slot, style] : test.styles) {
        const Cell& given = row[slot];
        cells.resize(std::max(cells.size(), slot + 1));
        cells[slot] = given.type == CellType::kBare && row.missing.has(given.bytes())
                          ? Cell()
                          : typed(given, style);
        if (given.type == CellType::kBinary || given.type == CellType::kUuid)
            cells[slot] = Cell::of_bytes(
                CellType::kText,
                name_in(given, *rooms.emplace_back(std::make_unique<std::string>())));
    }
    const auto evaluate = [&] {
        const Scalar result = test.expression->evaluate(*test.term, cells);
        if (result.kind == Scalar::kNull) return std::optional<bool>();
        if (result.kind != Scalar::kTruth)
            throw TermFault{test.term->begin, "this is neither true nor false"};
        return std::optional(result.numerator != 0);
    };
    try {
        return evaluate();
    } catch (const TermFault& fault) {
        // Among names, one may look like a number. It still differs from the others.
        const Term& term = *test.term;
        if (term.kind == Term::kCompare && contains("!=", term.text) &&
            std::ranges::all_of(term.parts,
                                [](const Term& part) { return part.kind == Term::kColumn; }) &&
            std::ranges::all_of(test.styles,
                                [&](const auto& used) { return is_spelt(row[used.first].type); }) &&
            term.parts.size() == 2)
            return term.text == "!=";
        throw RowFault{fmt::format("{}: {}; repair the row, or the condition",
                                   test.expression->place(fault.at), fault.cause)};
    }
}

std::optional<bool> Condition::truth_of(const Test& test, const Row& row, bool is_negated) {
    if (test.comparison) {
        const Cell& cell = row[test.slot];
        if (cell.type == CellType::kNull) return std::nullopt;
        if (cell.type == CellType::kBare && !test.comparison->is_of_text() &&
            row.missing.has(cell.bytes()))
            return std::nullopt;
        const bool holds = test.comparison->holds_for(cell, row.missing);
        if (is_negated && !holds && cell.type == CellType::kBare && row.missing.has(cell.bytes()))
            throw missing_fault(cell.bytes());
        return holds;
    }
    if (test.term != nullptr) return truth_of_term(test, row);
    if (test.kind == Term::kNot) {
        const auto inner = truth_of(test.parts[0], row, !is_negated);
        return inner ? std::optional(!*inner) : inner;
    }
    const bool decisive = test.kind == Term::kOr;
    std::optional<bool> result = !decisive;
    std::optional<RowFault> unread;
    for (const Test& part : test.parts) {
        try {
            const auto next = truth_of(part, row, is_negated);
            if (next == decisive) return next;
            if (!next) result = next;
        } catch (const RowFault& fault) {
            unread = fault;
        }
    }
    // An unknown part leaves the row out just as well.
    if (unread && (result || decisive != is_negated)) throw RowFault(*unread);
    return result;
}

bool Condition::fails_within(const Test& test, const BoundsOf& bounds_of) {
    if (test.comparison) {
        const auto bounds = bounds_of(test.slot);
        return bounds && test.comparison->fails_between((*bounds)[0], (*bounds)[1]);
    }
    const auto fails = [&](const Test& part) { return fails_within(part, bounds_of); };
    return test.kind == Term::kAnd
               ? std::ranges::any_of(test.parts, fails)
               : test.kind == Term::kOr && std::ranges::all_of(test.parts, fails);
}

}  // namespace trilith
