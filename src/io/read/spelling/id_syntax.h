// Which fields are numeric ids.
#pragma once

#include <algorithm>
#include <array>
#include <optional>
#include <span>
#include <string_view>

#include "runtime/text.h"

namespace trilith {

enum class Zeros {
    kMakeText,  ///< 007 is a name.
    kIgnored,   ///< 007 is 7.
};

/// A whole number from 0 to 2^64 - 1, also when spelt 7.0 or 7.000e+00.
std::optional<Id> parse_id(std::string_view field, Zeros zeros = Zeros::kMakeText);

constexpr bool fits_64_bits(int128_t number) { return number >= INT64_MIN && number <= UINT64_MAX; }

/// Like `parse_id`, down to -2^63.
std::optional<int128_t> parse_whole(std::string_view field, Zeros zeros);
/// Also with a plus, a decimal comma or separators of thousands. The mark is 0 if it is not known.
std::optional<int128_t> parse_any_whole(std::string_view field, char decimal_mark = 0);

/// Whether it is a long whole number of which a spreadsheet or a float has kept only the first
/// digits, such as 1.23457E+15.
bool is_rounded(std::string_view field);
std::string rounding_fault(std::string_view field);

/// Any decimal number: signed, fractional or huge.
bool looks_numeric(std::string_view field);

/// -4.0 becomes -4. Anything but a whole number stays as it is.
std::string_view without_zero_fraction(std::string_view field);

/// The cells that stand for no value.
class MissingWords {
public:
    /// By default those that programs and spreadsheets write, such as NA and \N.
    explicit MissingWords(const std::optional<std::vector<std::string>>& given = std::nullopt);

    MissingWords with(std::span<const std::string_view> more) const;

    bool are_usual() const { return are_usual_; }
    [[gnu::always_inline]] bool has(std::string_view cell) const {
        return cell.size() < 64 && !cell.empty() &&
               (sizes_[static_cast<uint8_t>(cell[0])] >> cell.size() & 1) != 0 && is_listed(cell);
    }

private:
    [[gnu::noinline]] bool is_listed(std::string_view cell) const {
        return std::ranges::find(words_, cell) != words_.end();
    }

    bool are_usual_;
    std::vector<std::string> words_;
    std::array<uint64_t, 256> sizes_{};  // A bit for each size, by the first character.
};

bool is_usually_missing(std::string_view cell);

/// The digits among eight bytes of text, up to the first that is none.
struct DigitGroup {
    explicit DigitGroup(const char* at) : digits_(load<uint64_t>(at) ^ kEightZeros) {
        // The top bit is set in the first byte that is not 0 to 9.
        const uint64_t others = ((digits_ + kEachByte * 0x76) | digits_) & (kEachByte * 0x80);
        length = static_cast<unsigned>(std::countr_zero(others)) / 8;
    }

    /// There must be a digit.
    uint64_t value() const {
        uint64_t value = digits_ << (64 - 8 * length);
        value = (value * (10 * 0x100 + 1) >> 8) & 0x00ff00ff00ff00ff;
        value = (value * (100 * 0x10000 + 1) >> 16) & 0x0000ffff0000ffff;
        return value * (10000 * 0x100000000 + 1) >> 32;
    }

    unsigned length;

private:
    uint64_t digits_;
};

/// Reads a number below 2^64 that has no leading zero, and moves `at` past it. It looks eight bytes
/// ahead, and the text must end with something that is no digit.
[[gnu::always_inline]] inline bool parse_plain_id(const char*& at, Id& id) {
    static constexpr std::array<uint64_t, 9> kPowers = {
        1, 10, 100, 1000, 10'000, 100'000, 1'000'000, 10'000'000, 100'000'000};
    DigitGroup group(at);
    if (group.length == 0 || (at[0] == '0' && group.length > 1)) [[unlikely]]
        return false;
    uint64_t value = group.value();
    const char* end = at + group.length;
    // The place of the next group is known before its length, so that their loads overlap.
    for (const char* next = at + 8; group.length == 8; next += 8) {
        group = DigitGroup(next);
        if (group.length == 0) break;
        if (__builtin_mul_overflow(value, kPowers[group.length], &value) ||
            __builtin_add_overflow(value, group.value(), &value))
            return false;
        end = next + group.length;
    }
    at = end;
    id = value;
    return true;
}

}  // namespace trilith
