// What an expression computes with. Integers, decimals, dates and durations are exact fractions.
#pragma once

#include <compare>

#include "io/read/table/cell.h"

namespace trilith {

struct Scalar {
    enum Kind : uint8_t { kNull, kTruth, kExact, kReal, kText, kDate, kDuration };

    Kind kind = kNull;
    /// Dates and durations count seconds, and a truth is 0 or 1.
    int128_t numerator = 0;
    int128_t denominator = 1;
    double real = 0;
    std::string_view text = {};

    static Scalar of_truth(bool truth) { return {kTruth, truth ? 1 : 0}; }
    static Scalar of_real(double real) {
        return {__builtin_isnan(real) != 0 ? kNull : kReal, 0, 1, real};
    }
    /// Text that is kBare or kQuoted counts as text.
    static Scalar of(const Cell& cell);

    bool is_number() const { return kind == kExact || kind == kReal; }
    /// It never falls as the scalar rises. Null is below everything.
    double roughly() const;
    /// Appends bytes that rise as scalars of one kind fall, with null last.
    void append_falling_key(std::string& key) const;
    /// As in "a date".
    std::string_view described() const;
};

/// Why two scalars do not go together.
struct Misfit {
    std::string cause;
};

// These throw a Misfit. Neither scalar is null.
std::partial_ordering order_of(const Scalar& one, const Scalar& other);
/// `sign` is one of + - * and /. Dividing by 0 gives null.
Scalar calculate(const Scalar& one, char sign, const Scalar& other);

}  // namespace trilith
