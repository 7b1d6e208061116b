// An expression whose words have been given their meaning, with SQL's rules for null.
#pragma once

#include <functional>

#include "io/read/conditions/syntax.h"

namespace trilith {

/// What the words of an expression can name.
struct Vocabulary {
    /// For messages.
    std::vector<std::string> names;
    std::function<bool(const std::string& word)> has;
    /// Gives the slot of a column that it has.
    std::function<size_t(const Term& word)> use;
    /// The slots of a name on the edges or the vertices of a triangle. Null for other rows.
    std::function<std::vector<size_t>(const Term& word)> use_all = nullptr;
    /// Whether a bare word that is no column can be taken for text. Null if any can.
    std::function<bool(const std::string& word)> is_plainly_text = nullptr;
    /// What numeric times count, for when they meet a duration. Null or 0 if that is not known.
    std::function<int64_t()> nanoseconds_in_unit = nullptr;
};

class Expression {
public:
    /// `flag` is for messages. Both throw a UsageError that points at the place.
    Expression(std::string_view flag, std::string_view source);
    void bind(const Vocabulary& vocabulary);

    /// Evaluates every part for a row of the right types, to find those that do not go together.
    void check(const Term& term, std::span<const Cell> row, bool is_condition) const;

    Scalar value_for(std::span<const Cell> row) const;
    bool holds_for(std::span<const Cell> row) const { return value_for(row).numerator != 0; }
    /// Throws a TermFault.
    Scalar evaluate(const Term& term, std::span<const Cell> row) const;

    const Term& root() const { return root_; }
    std::string_view source_of(const Term& term) const {
        return std::string_view(source_).substr(term.begin, term.end - term.begin);
    }
    /// Those of all columns that it names.
    const std::vector<size_t>& slots() const { return slots_; }
    /// Whether it names them only as in sum(amount), so that the order of a row's ids is no matter.
    bool is_symmetric() const { return is_symmetric_; }

    /// The flag, and where in the source that is.
    std::string place(size_t at) const;
    [[noreturn]] void fail(const TermFault& fault) const;

private:
    void bind(Term& term, const Vocabulary& vocabulary, bool may_be_text);
    void bind_call(Term& call, const Vocabulary& vocabulary);
    bool takes_as_text(Term& term, const Vocabulary& vocabulary) const;
    Scalar compare(const Term& term, std::span<const Cell> row) const;
    Scalar call(const Term& term, std::span<const Cell> row) const;
    void match_units(Scalar& one, Scalar& other) const;

    std::string flag_;
    std::string source_;
    Term root_;
    std::vector<std::string> names_;
    std::vector<size_t> slots_;
    bool is_symmetric_ = true;
    std::function<int64_t()> nanoseconds_in_unit_;
};

/// Whether the order meets an operator such as <=.
bool meets(std::partial_ordering order, std::string_view sign);

}  // namespace trilith
