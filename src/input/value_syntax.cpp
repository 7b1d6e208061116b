#include "input/value_syntax.h"

#include <fmt/format.h>

#include <cmath>

#include "base/errors.h"
#include "base/text.h"
#include "graph/value_codes.h"
#include "input/id_syntax.h"

namespace trilith {
namespace {

// A double would round it.
std::optional<RowTail> parse_large_whole(std::string_view field) {
    const bool is_negative = field[0] == '-';
    std::string digits(field.substr(is_negative ? 1 : 0));
    if (const size_t at = digits.find_first_of("eE"); at != digits.npos && !contains(digits, "."))
        digits = fmt::format("{}.{}", digits.substr(0, at), digits.substr(at));
    const auto size = parse_id(digits[0] == '.' ? '0' + digits : digits, Zeros::kIgnored);
    if (!size || (is_negative && *size > kTopBit)) return std::nullopt;
    return is_negative ? tail_of(static_cast<int64_t>(0 - *size)) : tail_of(*size);
}

// Blanks of any width and apostrophes between thousands all become _, and the typographer's minus
// becomes a hyphen.
std::string with_plain_marks(std::string_view field) {
    std::string plain(field);
    for (const std::string_view mark :
         {" ", "'", "\u00a0", "\u2009", "\u202f", "\u2019", "\u2212"}) {
        for (size_t at = 0; (at = plain.find(mark, at)) != plain.npos;)
            plain.erase(at + 1, mark.size() - 1)[at] = mark == "\u2212" ? '-' : '_';
    }
    return plain;
}

// The number as a program writes it, if it can be one with that decimal mark.
std::optional<std::string> respelt(std::string_view plain, char decimal_mark) {
    const size_t start = plain.starts_with('-') || plain.starts_with('+') ? 1 : 0;
    const size_t end = std::min(plain.find(decimal_mark), plain.size());
    if (end < start) return std::nullopt;
    std::string number(plain.substr(0, start));
    const std::string_view whole = plain.substr(start, end - start);
    const auto groups = split(whole, "_.,");
    for (size_t i = 0; i < groups.size(); ++i) {
        // India has groups of two before the last.
        const size_t size = groups[i].size();
        const bool fits =
            i == 0 ? size <= 3 && groups[0][0] != '0'
                   : size == 3 || (size == 2 && i + 1 < groups.size() && groups[0].size() <= 2);
        if (!all_digits(groups[i]) || (groups.size() > 1 && !fits)) return std::nullopt;
        number += groups[i];
    }
    if (number.size() - start + less(groups.size(), 1) != whole.size()) return std::nullopt;
    if (end < plain.size()) number.append(".").append(plain.substr(end + 1));
    return parse_value(number) ? std::optional(number) : std::nullopt;
}

// With a decimal point, and with a decimal comma.
std::array<std::optional<std::string>, 2> readings_of(std::string_view field) {
    const std::string plain = with_plain_marks(field.substr(0, 256));
    return {respelt(plain, '.'), respelt(plain, ',')};
}

}  // namespace

std::optional<RowTail> parse_value(std::string_view field) {
    constexpr double kExactBelow = 0x1p53;
    if (field.size() > 1 && field[0] == '+' && field[1] != '-') field.remove_prefix(1);
    if (const auto whole = to_number<int64_t>(field)) return tail_of(*whole);
    if (const auto huge = to_number<uint64_t>(field)) return tail_of(*huge);
    const auto real = to_number<double>(field);
    // Fortran writes the exponent of a double after a D.
    if (const size_t at = real ? field.npos : field.find_first_of("dD");
        at != field.npos && contains(field.substr(0, at), "."))
        return parse_value(fmt::format("{}e{}", field.substr(0, at), field.substr(at + 1)));
    if (!real || !std::isfinite(*real)) return std::nullopt;
    if (std::abs(*real) >= kExactBelow) {
        if (const auto whole = parse_large_whole(field)) return whole;
    }
    return tail_of(*real);
}

std::optional<RowTail> parse_value(std::string_view field, const ValueStyle& style) {
    if (style.has_bare_signs && (field == "+" || field == "-"))
        return tail_of(int64_t{field == "+" ? 1 : -1});
    if (style.decimal_mark != ',' || !contains(field, ".")) {
        if (const auto plain = parse_value(field)) return plain;
    }
    const auto [by_point, by_comma] = readings_of(field);
    if (by_point && by_comma && by_point != by_comma && style.decimal_mark == 0)
        return std::nullopt;
    return parse_value(
        by_comma && (!by_point || style.decimal_mark == ',') ? *by_comma : by_point.value_or(""));
}

ValueStyle style_of_values(std::span<const std::string_view> fields, char delimiter) {
    bool has_point = false;
    bool has_comma = false;
    bool has_whole = false;
    bool has_open_point = false;
    for (const std::string_view field : fields) {
        const auto [by_point, by_comma] = readings_of(field);
        has_point |= by_point && !by_comma;
        has_comma |= by_comma && !by_point;
        has_whole |= by_point && by_point == by_comma;
        has_open_point |= by_point && by_comma && contains(field, ".");
    }
    const auto is_sign = [](std::string_view field) {
        return field.empty() || is_among(field, "+ - 0 1 +1 -1");
    };
    return {
        has_point == has_comma ? '\0'
        : has_point            ? '.'
                               : ',',
        std::ranges::all_of(fields, is_sign) &&
            (std::ranges::count(fields, "+") > 0 || std::ranges::none_of(fields, looks_numeric)),
        has_open_point && has_point == has_comma && (has_comma || has_whole || delimiter == ';')};
}

std::string value_fault(std::string_view field) {
    if (field.empty()) return "the value is missing; repair the line, or check --value";
    const auto [by_point, by_comma] = readings_of(field);
    if (by_point && by_comma) {
        return fmt::format(
            "the value {} may be {}, or {} with a decimal comma; write the column without "
            "separators of thousands, and with points",
            excerpt(field), *by_point, *by_comma);
    }
    const char* cause =
        looks_like_date(field) ? "a date or a time; give its column to --time"
        : looks_like_amount(field) && !looks_numeric(field)
            ? "an amount with the sign of a currency or of per cent; remove the sign"
        : field.starts_with('(') && field.ends_with(')')
            ? "in brackets, which may stand for a minus; write it with its sign"
            : "not a finite number; repair the line, or check --value";
    return fmt::format("the value {} is {}", excerpt(field), cause);
}

std::string_view entry_in_dictionary(std::string_view row, std::string_view key) {
    for (size_t at = row.find('{'); at != row.npos && (at = row.find(key, at + 1)) != row.npos;) {
        std::string_view rest = row.substr(at + key.size());
        const char quote = row[at - 1];
        if ((quote != '\'' && quote != '"') || rest.size() < 2 || rest[0] != quote ||
            rest[1] != ':')
            continue;
        rest = trimmed(rest.substr(2, rest.find_first_of(",}\r\n") - 2));
        // NumPy 2 writes np.float64(0.5).
        if (rest.starts_with("np.") && rest.ends_with(')'))
            rest = rest.substr(rest.find('(') + 1, rest.size() - rest.find('(') - 2);
        return rest;
    }
    return {};
}

}  // namespace trilith
