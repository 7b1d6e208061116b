// Small helpers for ASCII and UTF-8 text.
#pragma once

#include <charconv>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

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

/// The length of the UTF-8 character that `text` starts with, or 0 if it is malformed.
size_t utf8_length(std::string_view text);
bool is_utf8(std::string_view text);

inline constexpr size_t kLongestDecimal = 20;
/// Returns the end of what it wrote.
inline char* spell_decimal(char* to, uint64_t value) {
    return std::to_chars(to, to + kLongestDecimal, value).ptr;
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
