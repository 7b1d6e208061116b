// The grammar of --where, --having and --by. It knows no columns, so a word stays a word here.
#pragma once

#include <string>
#include <vector>

#include "io/read/conditions/scalar.h"

namespace trilith {

inline constexpr std::string_view kConditionKeywords = "and or not in is like between";

inline constexpr size_t kLongestExpression = 10'000;
inline constexpr size_t kDeepestExpression = 100;

struct Term {
    enum Kind : uint8_t {
        kWord,  ///< Bare or in quotes. Binding makes it a column or a literal.
        kColumn,
        kLiteral,
        kOr,
        kAnd,
        kNot,
        kCompare,  ///< The first part with the second, or for `in` with any of the others.
        kIsNull,
        kCalculate,
        kNegate,
        kCall,
    };

    Kind kind = kWord;
    /// The word without its quotes, the operator, or the function.
    std::string text = {};
    /// Its place in the source.
    size_t begin = 0;
    size_t end = 0;
    std::vector<Term> parts = {};
    char quote = 0;
    size_t height = 1;

    /// Of a column, in the row.
    size_t slot = 0;
    /// What a literal can be read as, the likeliest first. Text lies in `text`.
    std::vector<Scalar> readings = {};
};

/// What is wrong at a place in the source.
struct TermFault {
    size_t at;
    std::string cause;
};

/// Throws a TermFault.
Term parse_terms(std::string_view source);

}  // namespace trilith
