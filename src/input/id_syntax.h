// Which fields are numeric ids.
#pragma once

#include <optional>
#include <string_view>

#include "base/text.h"

namespace trilith {

enum class Zeros {
    kMakeText,  ///< 007 is a name.
    kIgnored,   ///< 007 is 7.
};

/// A whole number from 0 to 2^64 - 1, also when spelt 7.0 or 7.000e+00.
std::optional<Id> parse_id(std::string_view field, Zeros zeros = Zeros::kMakeText);

/// Any decimal number: signed, fractional or huge.
bool looks_numeric(std::string_view field);

/// What programs write where a value is missing, such as NA and \N.
bool is_placeholder(std::string_view field);
inline constexpr size_t kLongestPlaceholder = 6;

/// Reads a number of 1 to 19 digits with no leading zero, and moves `at` past it. It looks eight
/// bytes ahead, and the text must end with something that is no digit.
inline bool parse_plain_id(const char*& at, Id& id) {
    const uint64_t digits = load<uint64_t>(at) ^ (kEachByte * '0');
    // The top bit is set in the first byte that is not 0 to 9.
    const uint64_t others = ((digits + kEachByte * 0x76) | digits) & (kEachByte * 0x80);
    const auto length = static_cast<unsigned>(std::countr_zero(others)) / 8;
    if (length == 0 || (at[0] == '0' && length > 1)) [[unlikely]]
        return false;

    uint64_t value = digits << (64 - 8 * length);
    value = (value * (10 * 0x100 + 1) >> 8) & 0x00ff00ff00ff00ff;
    value = (value * (100 * 0x10000 + 1) >> 16) & 0x0000ffff0000ffff;
    value = value * (10000 * 0x100000000 + 1) >> 32;
    const char* end = at + length;
    if (others == 0) {
        for (; *end >= '0' && *end <= '9'; ++end)
            value = value * 10 + static_cast<uint64_t>(*end - '0');
        if (end - at > 19) return false;
    }
    at = end;
    id = value;
    return true;
}

}  // namespace trilith
