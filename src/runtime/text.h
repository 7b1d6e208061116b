// Small helpers for ASCII and UTF-8 text.
#pragma once

#include <charconv>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "runtime/types.h"

namespace trilith {

constexpr bool is_digit(char c) { return c >= '0' && c <= '9'; }
constexpr bool is_blank(char c) { return c == ' ' || c == '\t'; }
constexpr bool is_line_end(char c) { return c == '\n' || c == '\r'; }
constexpr bool contains(std::string_view text, std::string_view part) {
    return text.find(part) != std::string_view::npos;
}

bool all_digits(std::string_view text);
bool is_ascii(std::string_view text);
std::string_view trimmed(std::string_view text);
std::string lowercase(std::string_view text);
/// The non-empty pieces between any of `separators`.
std::vector<std::string_view> split(std::string_view text, std::string_view separators = " \t");

/// `choices` are parted by spaces.
bool is_among(std::string_view word, std::string_view choices);

/// The fewest bytes to add, drop, change or swap with their neighbour, to make one of the other.
size_t edit_distance(std::string_view one, std::string_view other);

/// The length of the UTF-8 character that `text` starts with, or 0 if it is malformed.
size_t utf8_length(std::string_view text);
bool is_utf8(std::string_view text);

inline constexpr size_t kLongestDecimal = 20;
/// The eight digits of a number below 10^8, one to a byte and the first lowest. Each step halves
/// the groups of digits in all lanes of a word at once.
constexpr uint64_t eight_digits(uint64_t value) {
    const uint64_t fours = value / 10000 | value % 10000 << 32;
    const uint64_t hundreds = (fours * 10486 >> 20) & 0x0000007f0000007f;
    const uint64_t twos = hundreds | (fours - 100 * hundreds) << 16;
    const uint64_t tens = (twos * 103 >> 10) & 0x000f000f000f000f;
    return tens | (twos - 10 * tens) << 8;
}

/// Times a byte, it is that byte eight times over.
inline constexpr uint64_t kEachByte = 0x0101010101010101;
inline constexpr uint64_t kEightZeros = kEachByte * '0';

/// For a number below 10^8.
inline char* spell_short_decimal(char* to, uint64_t value) {
    const uint64_t digits = eight_digits(value);
    const int leading_zeros = std::countr_zero(digits | uint64_t{1} << 56) / 8;
    return store(to, (digits | kEightZeros) >> 8 * leading_zeros) - leading_zeros;
}

/// Returns the end of the number. `to` needs room for kLongestDecimal bytes.
inline char* spell_decimal(char* to, uint64_t value) {
    constexpr uint64_t kGroup = 100'000'000;
    if (value >= kGroup * kGroup) return std::to_chars(to, to + kLongestDecimal, value).ptr;
    if (value >= kGroup) {
        return store(spell_short_decimal(to, value / kGroup),
                     eight_digits(value % kGroup) | kEightZeros);
    }
    return spell_short_decimal(to, value);
}

/// All of `text` as a number.
template <class Number = uint64_t>
std::optional<Number> to_number(std::string_view text) {
    Number value{};
    const char* end = text.data() + text.size();
    const auto [stop, error] = std::from_chars(text.data(), end, value);
    if (error != std::errc{} || stop != end) return std::nullopt;
    return value;
}

}  // namespace trilith
