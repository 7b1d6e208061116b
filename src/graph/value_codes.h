// Values as they are sorted and stored: 64-bit codes that order as the values do.
#pragma once

#include <cmath>

#include "graph/row_tail.h"
#include "trilith/values.h"

namespace trilith {

/// The numbers are part of the prepared format.
enum class ValueKind : uint8_t { kNone, kSigned, kUnsigned, kReal };

inline constexpr uint64_t kTopBit = uint64_t{1} << 63;

/// The kind that holds all values whose tails have had these flags.
constexpr ValueKind kind_for(uint8_t flags) {
    const bool is_huge = (flags & RowTail::kHuge) != 0;
    if ((flags & RowTail::kReal) != 0 || (is_huge && (flags & RowTail::kNegative) != 0))
        return ValueKind::kReal;
    return is_huge ? ValueKind::kUnsigned : ValueKind::kSigned;
}

constexpr uint64_t code_of_signed(int64_t value) { return static_cast<uint64_t>(value) ^ kTopBit; }
constexpr int64_t signed_of_code(uint64_t code) { return static_cast<int64_t>(code ^ kTopBit); }

constexpr uint64_t code_of_real(double value) {
    const auto bits = std::bit_cast<uint64_t>(value);
    return (bits & kTopBit) != 0 ? ~bits : bits | kTopBit;
}
constexpr double real_of_code(uint64_t code) {
    return std::bit_cast<double>((code & kTopBit) != 0 ? code ^ kTopBit : ~code);
}

inline uint64_t code_of(RowTail tail, ValueKind kind) {
    const uint64_t bits = tail.value;
    if (kind != ValueKind::kReal) return kind == ValueKind::kSigned ? bits ^ kTopBit : bits;
    if ((tail.flags & RowTail::kReal) != 0) return code_of_real(std::bit_cast<double>(bits));
    return code_of_real((tail.flags & RowTail::kNegative) != 0
                            ? static_cast<double>(static_cast<int64_t>(bits))
                            : static_cast<double>(bits));
}

inline Value value_of(uint64_t code, ValueKind kind) {
    if (kind == ValueKind::kSigned) return signed_of_code(code);
    if (kind == ValueKind::kUnsigned) return code;
    return kind == ValueKind::kReal ? Value(real_of_code(code)) : Value();
}

/// The tails of a forward arc with that value.
inline RowTail tail_of(uint64_t value) {
    return {static_cast<uint8_t>(kForward | (value >= kTopBit ? RowTail::kHuge : 0)), value};
}
inline RowTail tail_of(int64_t value) {
    return {static_cast<uint8_t>(kForward | (value < 0 ? RowTail::kNegative : 0)),
            static_cast<uint64_t>(value)};
}
/// It must be finite. One such as 5.0 is a whole number.
inline RowTail tail_of(double value) {
    constexpr double kExactBelow = 0x1p53;
    if (value > -kExactBelow && value < kExactBelow &&
        value == static_cast<double>(static_cast<int64_t>(value)))
        return tail_of(static_cast<int64_t>(value));
    return {kForward | RowTail::kReal, std::bit_cast<uint64_t>(value)};
}

/// Nothing unless it is a finite number.
inline std::optional<RowTail> tail_of(const Value& value) {
    if (const auto* whole = std::get_if<int64_t>(&value)) return tail_of(*whole);
    if (const auto* huge = std::get_if<uint64_t>(&value)) return tail_of(*huge);
    const auto* real = std::get_if<double>(&value);
    return real != nullptr && std::isfinite(*real) ? std::optional(tail_of(*real)) : std::nullopt;
}

}  // namespace trilith
