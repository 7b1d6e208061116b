#include "io/read/conditions/scalar.h"

#include <fmt/format.h>

#include <cmath>

#include "graph/value_codes.h"
#include "io/read/table/cell_reading.h"

namespace trilith {
namespace {

bool has_fraction(const Scalar& scalar) {
    return scalar.kind != Scalar::kReal && scalar.kind != Scalar::kText;
}

long double finely(const Scalar& scalar) {
    return has_fraction(scalar) ? static_cast<long double>(scalar.numerator) /
                                      static_cast<long double>(scalar.denominator)
                                : scalar.real;
}

// A double keeps any 15 digits, so no other decimal that short rounds to it.
Scalar decimal_typed_as(double real) {
    double power = 1;
    for (unsigned decimals = 0; decimals < 19 && std::abs(real * power) < 1e15;
         ++decimals, power *= 10) {
        const auto scaled = static_cast<int64_t>(real * power + std::copysign(0.5, real));
        if (static_cast<double>(scaled) / power == real)
            return {Scalar::kExact, scaled, kWidePowers[decimals]};
    }
    return Scalar::of_real(real);
}

Scalar reduced(Scalar scalar) {
    int128_t divisor = scalar.denominator;
    for (int128_t rest = scalar.numerator % divisor; rest != 0;)
        rest = std::exchange(divisor, rest) % rest;
    if (divisor < 0) divisor = -divisor;
    scalar.numerator /= divisor;
    scalar.denominator /= divisor;
    return scalar;
}

// Nothing if it overflows.
std::optional<Scalar> exactly(const Scalar& one, char sign, const Scalar& other,
                              Scalar::Kind kind) {
    bool overflows = false;
    const auto times = [&](int128_t a, int128_t b) {
        overflows |= __builtin_mul_overflow(a, b, &a);
        return a;
    };
    Scalar result{kind};
    if (sign == '*') {
        result.numerator = times(one.numerator, other.numerator);
        result.denominator = times(one.denominator, other.denominator);
    } else if (sign == '/') {
        const int direction = other.numerator < 0 ? -1 : 1;
        result.numerator = times(one.numerator, other.denominator * direction);
        result.denominator = times(one.denominator * direction, other.numerator);
    } else {
        const bool are_alike = one.denominator == other.denominator;
        const int128_t left = are_alike ? one.numerator : times(one.numerator, other.denominator);
        const int128_t right =
            are_alike ? other.numerator : times(other.numerator, one.denominator);
        result.denominator =
            are_alike ? one.denominator : times(one.denominator, other.denominator);
        overflows |= sign == '+' ? __builtin_add_overflow(left, right, &result.numerator)
                                 : __builtin_sub_overflow(left, right, &result.numerator);
    }
    return overflows ? std::nullopt : std::optional(result);
}

// Null if the operation has no meaning.
Scalar::Kind kind_of_result(const Scalar& one, char sign, const Scalar& other) {
    using enum Scalar::Kind;
    const auto are = [&](Scalar::Kind first, Scalar::Kind second) {
        return (one.is_number() ? kExact : one.kind) == first &&
               (other.is_number() ? kExact : other.kind) == second;
    };
    if (are(kExact, kExact)) return kExact;
    if (sign == '*') return are(kDuration, kExact) || are(kExact, kDuration) ? kDuration : kNull;
    if (sign == '/')
        return are(kDuration, kExact) ? kDuration : are(kDuration, kDuration) ? kExact : kNull;
    if (are(kDuration, kDuration) || (sign == '-' && are(kDate, kDate))) return kDuration;
    return are(kDate, kDuration) || (sign == '+' && are(kDuration, kDate)) ? kDate : kNull;
}

void append_falling(std::string& key, uint64_t word) { key += bytes_of(__builtin_bswap64(~word)); }

}  // namespace

Scalar Scalar::of(const Cell& cell) {
    switch (cell.type) {
        case CellType::kNull:
        case CellType::kOther:
            return {};
        case CellType::kBoolean:
            return of_truth(cell.word != 0);
        case CellType::kSigned:
            return {kExact, static_cast<int64_t>(cell.word)};
        case CellType::kUnsigned:
            return {kExact, cell.word};
        case CellType::kReal:
            return cell.scale == Cell::kAsTyped ? decimal_typed_as(cell.real())
                                                : of_real(real_in(cell));
        case CellType::kDecimal:
        case CellType::kDate:
            return {cell.type == CellType::kDate ? kDate : kExact, cell.wide(),
                    kWidePowers[std::min<unsigned>(cell.scale, kMostWideDigits)]};
        default:
            return {.kind = kText, .text = cell.bytes()};
    }
}

double Scalar::roughly() const {
    constexpr int128_t kExactBelow = int128_t{1} << 53;
    if (kind == kNull) return -HUGE_VAL;
    if (!has_fraction(*this)) return real;
    if (numerator >= kExactBelow || numerator <= -kExactBelow || denominator >= kExactBelow)
        return static_cast<double>(finely(*this));
    return static_cast<double>(static_cast<int64_t>(numerator)) /
           static_cast<double>(static_cast<int64_t>(denominator));
}

void Scalar::append_falling_key(std::string& key) const {
    key += kind == kNull ? '\2' : '\1';
    if (kind == kNull) return;
    if (kind == kText) {
        for (const char c : text) key += static_cast<char>(~c);
        key += '\xff';
        return;
    }
    // The whole part is exact, and two doubles hold the rest.
    constexpr double kLimit = 0x1.fp126;
    const Scalar exact = has_fraction(*this) ? reduced(*this) : *this;
    const int128_t whole = has_fraction(*this)
                               ? exact.numerator / exact.denominator
                               : static_cast<int128_t>(std::clamp(real, -kLimit, kLimit));
    const long double rest =
        has_fraction(*this) ? finely({kind, exact.numerator % exact.denominator, exact.denominator})
                            : real - static_cast<double>(whole);
    const auto high = static_cast<double>(rest);
    append_falling(key, code_of_signed(static_cast<int64_t>(whole >> 64)));
    append_falling(key, static_cast<uint64_t>(whole));
    append_falling(key, code_of_real(high + 0.0));
    append_falling(key,
                   code_of_real(std::isinf(high) ? 0.0 : static_cast<double>(rest - high) + 0.0));
}

std::string_view Scalar::described() const {
    constexpr std::array kWords = {"an empty cell", "true or false", "a number",  "a number",
                                   "text",          "a date",        "a duration"};
    return kWords[kind];
}

std::partial_ordering order_of(const Scalar& one, const Scalar& other) {
    if (one.kind != other.kind && !(one.is_number() && other.is_number()))
        throw Misfit{
            fmt::format("{} cannot be compared with {}", one.described(), other.described())};
    if (one.kind == Scalar::kText) return one.text <=> other.text;
    if (one.kind == Scalar::kReal || other.kind == Scalar::kReal)
        return one.roughly() <=> other.roughly();
    if (one.denominator == other.denominator) return one.numerator <=> other.numerator;
    const auto difference = exactly(one, '-', other, one.kind);
    return difference ? difference->numerator <=> 0 : finely(one) <=> finely(other);
}

Scalar calculate(const Scalar& one, char sign, const Scalar& other) {
    const Scalar::Kind kind = kind_of_result(one, sign, other);
    if (kind == Scalar::kNull)
        throw Misfit{
            fmt::format("{} does not take {} and {}", sign, one.described(), other.described())};
    if (sign == '/' && other.roughly() == 0) return {};
    if (has_fraction(one) && has_fraction(other)) {
        if (const auto result = exactly(one, sign, other, kind)) return *result;
        if (const auto result = exactly(reduced(one), sign, reduced(other), kind)) return *result;
        if (one.denominator == 1 && other.denominator == 1)
            throw Misfit{"the result has more than 38 digits"};
    }
    const double a = one.roughly();
    const double b = other.roughly();
    const double real = sign == '+' ? a + b : sign == '-' ? a - b : sign == '*' ? a * b : a / b;
    if (kind == Scalar::kExact) return Scalar::of_real(real);
    if (!(std::abs(real) < 1e20)) throw Misfit{"the time is too long"};
    return {kind, static_cast<int128_t>(std::rint(real * 1e9)), kBillion};
}

}  // namespace trilith
