#include "io/read/spelling/value_syntax.h"

#include <fmt/format.h>
#include <utf8proc.h>

#include <cmath>

#include "graph/value_codes.h"
#include "io/read/spelling/id_syntax.h"
#include "io/read/spelling/time_syntax.h"
#include "io/read/text/fields.h"
#include "runtime/errors.h"
#include "runtime/text.h"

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

bool take_prefix(std::string_view& text, std::initializer_list<std::string_view> choices) {
    return std::ranges::any_of(choices, [&](std::string_view choice) {
        if (!text.starts_with(choice)) return false;
        text.remove_prefix(choice.size());
        return true;
    });
}

// What stands before or after the digits, if that is a currency's sign, its three capitals or its
// usual abbreviation.
std::string_view currency_in(std::string_view field) {
    constexpr std::string_view kAbbreviations =
        "kr kr. Kr zł Kč Ft Fr Fr. lei Rp TL Rs Rs. руб руб. грн лв. 円 元 원";
    take_prefix(field, {"-", "+", "\u2212"});
    size_t first = field.find_first_of("-+.0123456789");
    if (first == field.npos) return "";
    if (first > 0 && is_among(field.substr(0, first + 1), kAbbreviations)) ++first;
    const size_t after = field.find_first_not_of(",.-", field.find_last_of("0123456789") + 1);
    const std::string_view sign = without_white_space(
        first > 0 ? field.substr(0, first) : field.substr(std::min(after, field.size())));
    if (sign.empty() || is_among(sign, kAbbreviations) ||
        (sign.size() == 3 &&
         std::ranges::all_of(sign, [](char c) { return c >= 'A' && c <= 'Z'; })))
        return sign;
    // Dollars are also written R$ and US$.
    utf8proc_int32_t point = sign.size() <= 3 && sign.ends_with('$') ? '$' : 0;
    if (point == 0 &&
        utf8proc_iterate(as_bytes(sign.data()), std::ssize(sign), &point) != std::ssize(sign))
        return "";
    return utf8proc_category(point) == UTF8PROC_CATEGORY_SC ? sign : "";
}

// Without its currency and the dash of "5,-". Accounts put a minus last, which then comes first.
std::string_view bare_amount(std::string_view field, std::string_view currency, std::string& room) {
    if (!currency.empty() && currency_in(field) == currency) {
        const size_t at = field.find(currency);
        field = room.append(without_white_space(field.substr(0, at)))
                    .append(without_white_space(field.substr(at + currency.size())));
    }
    if (field.ends_with(",-") || field.ends_with(".-")) return field.substr(0, field.size() - 2);
    if (!field.ends_with('-') || field.find_first_of(".,") == field.npos) return field;
    return room = '-' + std::string(field.substr(0, field.size() - 1));
}

// With a decimal point, and with a decimal comma.
std::array<std::optional<RowTail>, 2> readings_of(std::string_view field,
                                                  std::string_view currency) {
    std::string bare;
    field = bare_amount(field, currency, bare);
    NumberRoom room;
    const auto by_point = parse_value(respelt(field, '.', room));
    return {by_point, parse_value(respelt(field, ',', room))};
}

bool differ(const std::array<std::optional<RowTail>, 2>& readings) {
    const auto& [one, other] = readings;
    return one && other && (one->flags != other->flags || one->value != other->value);
}

}  // namespace

std::string_view respelt(std::string_view field, char decimal_mark, NumberRoom& room) {
    if (field.size() > room.size() || decimal_mark == 0) return "";
    char* to = room.data();
    if (take_prefix(field, {"-", "\u2212"})) {
        *to++ = '-';
    } else if (take_prefix(field, {"+"}) && field.starts_with('-')) {
        return "";
    }
    const std::string_view other_mark = decimal_mark == '.' ? "," : ".";
    for (bool is_first = true;; is_first = false) {
        const std::string_view group(field.begin(), std::ranges::find_if_not(field, is_digit));
        to += group.copy(to, group.size());
        field.remove_prefix(group.size());
        // India has groups of two before the last.
        const bool may_be_short = decimal_mark == '.' && field.starts_with(',');
        if (!is_first && group.size() != 3 && !(may_be_short && group.size() == 2)) return "";
        if (!take_prefix(field, {other_mark, " ", "'", "\u00a0", "\u2009", "\u202f", "\u2019"}))
            break;
        if (is_first && (group.empty() || group.size() > 3 || group[0] == '0')) return "";
    }
    field.copy(to, field.size());
    if (field.starts_with(decimal_mark)) *to = '.';
    return {room.data(), to + field.size()};
}

std::string_view as_programs_write(std::string_view field, const ValueStyle& style,
                                   NumberRoom& room) {
    // Groups of digits without a mark may be a telephone number.
    if (!looks_like_amount(field) ||
        (style.currency.empty() && contains(field, " ") && field.find_first_of(".,") == field.npos))
        return "";
    std::string bare;
    field = bare_amount(field, style.currency, bare);
    if (style.decimal_mark != 0) return respelt(field, style.decimal_mark, room);
    const auto readings = readings_of(field, "");
    return differ(readings) ? "" : respelt(field, readings[0] ? '.' : ',', room);
}

bool point_may_part_thousands(std::string_view field) {
    take_prefix(field, {"-", "+"});
    const size_t point = field.size() - 4;
    return field.size() >= 5 && field.size() <= 7 && field[point] == '.' && field[0] != '0' &&
           all_digits(field.substr(0, point)) && all_digits(field.substr(point + 1));
}

bool looks_like_amount(std::string_view field) {
    // Addresses such as 10.0.0.1 are ids, and so are codes such as ABC123.
    const std::string_view currency = currency_in(field);
    if (std::ranges::count(field, '.') > 2 ||
        (currency.size() > 1 && is_ascii(currency) && !currency.ends_with('$')))
        return false;
    if (field.ends_with('%')) field = trimmed(field.substr(0, field.size() - 1));
    const auto [by_point, by_comma] = readings_of(field, currency);
    return by_point || by_comma;
}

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
    if (style.is_mark_presumed && !contains(field, ".")) return std::nullopt;
    if (style.decimal_mark == '.' ||
        (style.decimal_mark == 0 && !point_may_part_thousands(field))) {
        if (const auto plain = parse_value(field)) return plain;
    }
    const auto readings = readings_of(field, style.currency);
    if (style.decimal_mark != 0) return readings[style.decimal_mark == '.' ? 0 : 1];
    return differ(readings) ? std::nullopt : readings[readings[0] ? 0 : 1];
}

ValueStyle style_of_values(std::span<const Cell> cells, bool has_semicolons,
                           const ValueStyle& before) {
    ValueStyle style{.currency = before.currency};
    bool are_signs = true;
    bool has_plus = false;
    bool has_number = false;
    bool all_have_points = true;
    for (const Cell& cell : cells) {
        const std::string_view field = cell.text();
        if (field.empty()) continue;
        if (style.currency.empty() && !has_number) style.currency = currency_in(field);
        const auto [by_point, by_comma] = readings_of(field, style.currency);
        are_signs = are_signs && is_among(field, "+ - 0 1 +1 -1");
        has_plus |= field == "+";
        if (!by_point && !by_comma) continue;
        has_number = true;
        all_have_points &= contains(field, ".");
        if (style.decimal_mark == 0 && (!by_point || !by_comma))
            style.decimal_mark = by_point ? '.' : ',';
    }
    if (style.decimal_mark == 0) {
        style.decimal_mark = before.decimal_mark;
        style.is_mark_presumed = before.is_mark_presumed;
    }
    // Programs print a fixed number of decimals, no currency, and part no thousands.
    if (style.decimal_mark == 0 && has_number && all_have_points && !has_semicolons &&
        style.currency.empty()) {
        style.decimal_mark = '.';
        style.is_mark_presumed = true;
    }
    style.has_bare_signs = are_signs && (has_plus || !has_number);
    return style;
}

RowFault value_fault(std::string_view field, const ValueStyle& style) {
    if (field.empty()) return {"the value is missing; repair the row, or choose another column"};
    const auto readings = readings_of(field, style.currency);
    const auto fault = [&](std::string_view cause, RowFault::Kind kind = RowFault::kDoubt) {
        return RowFault{fmt::format("the value {} {}", excerpt(field), cause), kind};
    };
    if (differ(readings))
        return fault(fmt::format("may have a fraction, or thousands; give {} or {}",
                                 option("decimal", "point"), option("decimal", "comma")));
    if (style.is_mark_presumed && readings[0])
        return fault(
            fmt::format("has no point, so those of the others may part thousands; give {} or {}",
                        option("decimal", "point"), option("decimal", "comma")));
    if (readings[0] || readings[1])
        return fault(fmt::format("has another decimal mark than its column; repair it, or check {}",
                                 option("decimal")));
    if (looks_like_date(field))
        return fault(fmt::format("is a date or a time; give its column to {}", option("time")),
                     RowFault::kBadRow);
    if (field.ends_with('-') && is_digit(field[0]))
        return fault("ends with what may be a minus; write that first");
    if (field.ends_with('%')) return fault("is in per cent; remove the sign");
    if (!currency_in(field).empty() && currency_in(field) != style.currency &&
        readings_of(field, currency_in(field))[style.decimal_mark == ',' ? 1 : 0])
        return fault("has another currency than the first rows; convert them all to one");
    if (contains(field, "(") && contains(field, ")") && std::ranges::any_of(field, is_digit))
        return fault("is in brackets, which may stand for a minus; write it with its sign");
    return fault("is not a finite number; repair the row, or choose another column",
                 RowFault::kBadRow);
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
