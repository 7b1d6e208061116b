#include "io/read/table/cell_reading.h"

#include <fmt/format.h>

#include "graph/value_codes.h"
#include "runtime/errors.h"

namespace trilith {
namespace {

[[noreturn]] void fail_type(const Cell& cell, std::string_view role) {
    throw RowFault{fmt::format("{} is no {}; choose another column", shown(cell), role),
                   RowFault::kDoubt};
}

std::optional<int128_t> whole_of_decimal(const Cell& cell) {
    if (cell.scale == 0) return cell.wide();
    if (cell.scale > kMostWideDigits || cell.wide() % kWidePowers[cell.scale] != 0)
        return std::nullopt;
    return cell.wide() / kWidePowers[cell.scale];
}

// From 2^precision on, neighbouring whole numbers become one float.
std::optional<int128_t> whole_of_real(const Cell& cell) {
    if (std::abs(cell.real()) >= std::ldexp(1.0, cell.scale)) {
        throw RowFault{fmt::format("the id {} is a float too large to be exact; save the ids as "
                                   "integers or as text",
                                   cell.real()),
                       RowFault::kDoubt};
    }
    const auto whole = static_cast<int64_t>(cell.real());
    return static_cast<double>(whole) == cell.real() ? std::optional<int128_t>(whole)
                                                     : std::nullopt;
}

std::optional<int128_t> whole_in(const Cell& cell) {
    if (cell.is_integer()) return cell.integer();
    if (cell.type == CellType::kReal) return whole_of_real(cell);
    return cell.type == CellType::kDecimal ? whole_of_decimal(cell) : std::nullopt;
}

// A float stands for the number with the fewest decimals that rounds to it, since that was typed.
template <class Real>
std::optional<std::pair<long double, unsigned>> fewest_decimals(Real real, unsigned most) {
    for (unsigned decimals = 0; decimals <= most; ++decimals) {
        const auto power = static_cast<long double>(kWidePowers[decimals]);
        const long double scaled = std::rint(real * power);
        if (static_cast<Real>(scaled / power) == real) return std::pair(scaled, decimals);
    }
    return std::nullopt;
}

RowTail value_of_decimal(const Cell& cell) {
    // The quotient of two exact doubles is rounded once.
    constexpr int128_t kExactBelow = int128_t{1} << 53;
    if (cell.scale <= 18 && cell.wide() < kExactBelow && cell.wide() > -kExactBelow) {
        return tail_of(static_cast<double>(static_cast<int64_t>(cell.word)) /
                       static_cast<double>(static_cast<int64_t>(kWidePowers[cell.scale])));
    }
    if (const auto whole = whole_of_decimal(cell); whole && fits_64_bits(*whole))
        return value_in(Cell::of_integer(*whole), {});
    return tail_of(
        static_cast<double>(static_cast<long double>(cell.wide()) / std::pow(10.0L, cell.scale)));
}

Moment moment_of_date(const Cell& cell) {
    const int128_t billionths = cell.wide() * kWidePowers[kMostDecimals - cell.scale];
    if (billionths < kFirstDay * kBillionthsOfDay ||
        billionths >= (kLastDay + 1) * kBillionthsOfDay)
        throw RowFault{"a date lies outside the years 0 to 9999; repair the row"};
    return {billionths, true};
}

std::string name_of_date(const Cell& cell) {
    RowTail tail;
    if (!set_time(tail, moment_of_date(cell))) return "a date with too many digits";
    std::array<char, 32> text{};
    return {text.data(), spell_time(text.data(), tail.time, {decimals_of(tail), true})};
}

std::string name_of_decimal(const Cell& cell) {
    const auto size = static_cast<uint128_t>(cell.wide());
    std::string digits = fmt::format("{:0{}}", cell.wide() < 0 ? 0 - size : size, cell.scale + 1);
    if (cell.scale > 0) digits.insert(digits.size() - cell.scale, 1, '.');
    return cell.wide() < 0 ? '-' + digits : digits;
}

void append_hex(std::string_view bytes, std::string& to) {
    constexpr std::string_view kDigits = "0123456789abcdef";
    for (const char byte : bytes.substr(0, kMaxNameBytes))
        to.append({kDigits[static_cast<uint8_t>(byte) >> 4], kDigits[byte & 15]});
}

int128_t number_of_text(std::string_view text, const NumberStyle& style) {
    const char mark = style.decimal_mark == 0 && style.has_fractions && contains(text, ".")
                          ? '.'
                          : style.decimal_mark;
    const auto number =
        style.is_forced ? parse_any_whole(text, mark) : parse_whole(text, Zeros::kMakeText);
    if (!number && !style.is_forced && is_rounded(text))
        throw RowFault{rounding_fault(text), RowFault::kDoubt};
    if (!number && !style.is_forced && !all_digits(text.substr(text[0] == '-' ? 1 : 0)) &&
        parse_any_whole(text)) {
        throw RowFault{
            fmt::format("the id {} looks like a whole number in another spelling; give {} if it "
                        "is, and {} if points part thousands, or {} if it is a name",
                        excerpt(text), option("ids", "number"), option("decimal", "comma"),
                        option("ids", "text")),
            RowFault::kDoubt};
    }
    if (!number) {
        // Leading zeros and lengths beyond 64 bits are kept in text.
        const bool is_sound = !style.is_forced && all_digits(text.substr(text[0] == '-' ? 1 : 0));
        throw RowFault{
            fmt::format("{} is not a whole number of 64 bits{}; repair the line, or give {}",
                        excerpt(text), style.is_forced ? "" : " like the other ids",
                        option("ids", "text")),
            is_sound ? RowFault::kNeedsText : RowFault::kBadRow};
    }
    if (all_digits(text.substr(1))) return *number;
    if (!style.is_forced && is_rounded(text))
        throw RowFault{rounding_fault(text), RowFault::kDoubt};
    if ((mark == 0 || (mark == ',' && !style.is_forced)) && point_may_part_thousands(text) &&
        text.ends_with("000")) {
        throw RowFault{fmt::format("the point in the id {} may part thousands; give {} with {} if "
                                   "so, or with {} if not",
                                   excerpt(text), option("ids", "number"),
                                   option("decimal", "comma"), option("decimal", "point")),
                       RowFault::kDoubt};
    }
    if (const auto other = mark == 0 ? parse_any_whole(text, ',') : std::nullopt;
        other && other != number)
        throw RowFault{
            fmt::format("the comma in the id {} may part thousands; give {} if so, or {} if not",
                        excerpt(text), option("decimal", "point"), option("decimal", "comma")),
            RowFault::kDoubt};
    return *number;
}

}  // namespace

Cell Cell::of_half(uint16_t bits) {
    const int exponent = bits >> 10 & 31;
    const double fraction = bits & 1023;
    const double size = exponent == 31  ? (fraction == 0 ? HUGE_VAL : std::nan(""))
                        : exponent == 0 ? std::ldexp(fraction, -24)
                                        : std::ldexp(1024 + fraction, exponent - 25);
    return of_real(bits >> 15 != 0 ? -size : size, 11);
}

Cell Cell::of_value(const Value& value) {
    if (const auto* whole = std::get_if<int64_t>(&value)) return of_signed(*whole);
    if (const auto* huge = std::get_if<uint64_t>(&value)) return {CellType::kUnsigned, 0, *huge};
    const auto* real = std::get_if<double>(&value);
    return real != nullptr ? of_real(*real) : Cell();
}

double real_in(const Cell& cell) {
    constexpr unsigned kMostExactDecimals = 22;
    const auto typed = cell.scale == std::numeric_limits<float>::digits
                           ? fewest_decimals(static_cast<float>(cell.real()), kMostExactDecimals)
                           : std::nullopt;
    return typed
               ? static_cast<double>(typed->first) / static_cast<double>(kWidePowers[typed->second])
               : cell.real();
}

int128_t number_in(const Cell& cell, const NumberStyle& style) {
    if (is_text(cell.type)) return number_of_text(cell.bytes(), style);
    if (cell.type == CellType::kOther) fail_type(cell, "id");
    const auto whole = whole_in(cell);
    if (whole && fits_64_bits(*whole)) return *whole;
    throw RowFault{
        fmt::format("the id {} is not a whole number of 64 bits; repair the row, or give {}",
                    shown(cell), option("ids", "text")),
        whole && !style.is_forced ? RowFault::kNeedsText : RowFault::kBadRow};
}

std::string_view name_in(const Cell& cell, std::string& room) {
    if (is_text(cell.type)) return cell.bytes();
    if (const auto whole = whole_in(cell)) return room = fmt::to_string(*whole);
    switch (cell.type) {
        case CellType::kBinary:
            append_hex(cell.bytes(), room = "0x");
            return room;
        case CellType::kUuid:
            append_hex(cell.bytes(), room = "");
            for (const size_t at : {20U, 16U, 12U, 8U}) room.insert(at, 1, '-');
            return room;
        case CellType::kBoolean:
            return cell.word != 0 ? "true" : "false";
        case CellType::kReal:
            return room = fmt::to_string(real_in(cell));
        case CellType::kDecimal:
            return room = name_of_decimal(cell);
        case CellType::kDate:
            return room = name_of_date(cell);
        default:
            fail_type(cell, "id");
    }
}

namespace {

// As programs write numbers. Leading zeros, and a plus before a whole number, mark codes and
// telephone numbers.
std::optional<Cell> number_spelt(std::string_view text) {
    if (text.starts_with('+') && contains(text, ".") && text[1] != '-') text.remove_prefix(1);
    const bool is_negative = text.starts_with('-');
    const std::string_view size = text.substr(is_negative ? 1 : 0);
    const std::string_view whole = size.substr(0, size.find_first_not_of("0123456789"));
    const std::string_view rest = size.substr(whole.size());
    if ((whole.empty() && !rest.starts_with('.')) || (whole.size() > 1 && whole[0] == '0') ||
        whole.size() > kLongestDecimal)
        return std::nullopt;
    const std::string_view fraction = rest.substr(rest.empty() ? 0 : 1);
    if (!rest.empty() && (rest[0] != '.' || !all_digits(fraction))) {
        // 12e4 may be a code in hex.
        const auto real =
            rest.find_first_of(".+-") != rest.npos ? to_number<double>(text) : std::nullopt;
        return real ? std::optional(Cell::of_real(*real)) : std::nullopt;
    }
    if ((whole == "0" ? 0 : whole.size()) + fraction.size() > kMostWideDigits) return std::nullopt;
    int128_t scaled = 0;
    for (const std::string_view digits : {whole, fraction}) {
        for (const char digit : digits)
            scaled = 10 * scaled + (is_negative ? '0' - digit : digit - '0');
    }
    if (fraction.empty() && fits_64_bits(scaled)) return Cell::of_integer(scaled);
    return Cell::of_wide(CellType::kDecimal, scaled, narrow<unsigned>(fraction.size()));
}

}  // namespace

Cell typed(const Cell& cell, const ColumnStyle& style) {
    if (!is_spelt(cell.type)) return cell;
    const std::string_view text = cell.bytes();
    const char mark = style.values.decimal_mark;
    if (style.dates.format.empty()) {
        NumberRoom room;
        auto number = mark == '.' || (mark == 0 && !point_may_part_thousands(text))
                          ? number_spelt(text)
                          : std::nullopt;
        if (!number && (text[0] != '+' || text.find_first_of(".,") != text.npos))
            number = number_spelt(as_programs_write(text, style.values, room));
        if (number) return *number;
    }
    if (const auto time = !style.dates.format.empty() || looks_like_date(text)
                              ? parse_time(text, style.dates)
                              : std::nullopt) {
        if (RowTail tail; time->is_date && set_time(tail, *time))
            return Cell::of_wide(CellType::kDate, tail.time, decimals_of(tail));
    }
    if (const auto truth = truth_in(text)) return {CellType::kBoolean, 0, *truth ? 1U : 0U};
    return Cell::of_bytes(CellType::kText, text);
}

RowTail value_in(const Cell& cell, const ValueStyle& style) {
    switch (cell.type) {
        case CellType::kSigned:
            return tail_of(static_cast<int64_t>(cell.word));
        case CellType::kUnsigned:
        case CellType::kBoolean:
            return tail_of(cell.word);
        case CellType::kDecimal:
            return value_of_decimal(cell);
        case CellType::kReal:
            if (std::isinf(cell.real())) throw RowFault{"the value is infinite; repair the row"};
            return tail_of(real_in(cell));
        case CellType::kDate:
            throw RowFault{
                fmt::format("the values are dates; give their column to {}", option("time")),
                RowFault::kDoubt};
        default:
            if (cell.type != CellType::kNull && !is_text(cell.type)) fail_type(cell, "number");
    }
    if (const auto value = parse_value(cell.text(), style)) return *value;
    throw value_fault(cell.text(), style);
}

std::optional<int128_t> billionths_in(const Cell& cell) {
    constexpr int128_t kLimit = kWidePowers[20];
    if (is_text(cell.type)) return parse_billionths(cell.bytes());
    if (cell.type == CellType::kReal) {
        const double real = real_in(cell);
        if (std::abs(real) >= static_cast<double>(kLimit)) return std::nullopt;
        const auto [scaled, decimals] =
            fewest_decimals(real, kMostDecimals).value_or(std::pair(std::rint(real * 1e9L), 9U));
        return static_cast<int128_t>(scaled) * kWidePowers[kMostDecimals - decimals];
    }
    if (cell.type != CellType::kDecimal) {
        const auto whole = whole_in(cell);
        return whole ? std::optional(*whole * kBillion) : std::nullopt;
    }
    if (cell.scale > kMostWideDigits || cell.wide() / kWidePowers[cell.scale] / kLimit != 0)
        return std::nullopt;
    return cell.scale <= kMostDecimals ? cell.wide() * kWidePowers[kMostDecimals - cell.scale]
                                       : cell.wide() / kWidePowers[cell.scale - kMostDecimals];
}

Moment time_in(const Cell& cell, const ColumnStyle& style) {
    if (cell.type == CellType::kDate) return moment_of_date(cell);
    std::string room;
    if (is_number(cell.type) && style.dates.format.empty()) {
        if (const auto billionths = billionths_in(cell)) return {*billionths, false};
        throw RowFault{fmt::format("the time {} is too large; repair the row", shown(cell))};
    }
    if (cell.type != CellType::kNull && !is_text(cell.type) && !is_number(cell.type))
        fail_type(cell, "number or date");
    // A format may say that a number such as 20250131 spells a date.
    const std::string_view text = is_number(cell.type) ? name_in(cell, room) : cell.text();
    if (const auto time = parse_time(text, style.dates)) return *time;
    NumberRoom digits;
    const auto plain = respelt(text, style.values.decimal_mark, digits);
    if (const auto billionths = parse_billionths(plain); billionths && style.dates.format.empty())
        return {*billionths, false};
    throw time_fault(text, style.dates);
}

bool is_arrow(std::string_view text) {
    return text.size() >= 2 && text.find_first_not_of("<->=") == text.npos;
}

uint8_t arcs_in(const Cell& cell) {
    const std::string_view text = cell.text();
    if (!is_arrow(text))
        return is_among(lowercase(text.substr(0, 11)), "undirected mutual") ? kBothWays : kForward;
    const bool forward = text.ends_with('>');
    return forward == text.starts_with('<') ? kBothWays : forward ? kForward : kBackward;
}

std::optional<bool> truth_in(std::string_view text) {
    const std::string word = lowercase(text.substr(0, 6));
    return word == "true" || word == "false" ? std::optional(word == "true") : std::nullopt;
}

RowFault encoding_fault(const Cell& cell) {
    return {fmt::format(
                "{} is not UTF-8; {}", excerpt(cell.text()),
                is_spelt(cell.type)
                    ? fmt::format("give the file's {}, such as WINDOWS-1252", option("encoding"))
                    : "store the column as UTF-8 or as binary"),
            RowFault::kDoubt};
}

RowFault missing_fault(std::string_view word) {
    return {fmt::format("'{}' stands for a missing value; give {} if it is a name", printable(word),
                        option("missing", "none"))};
}

std::string shown(const Cell& cell) {
    if (cell.type == CellType::kNull) return "an empty cell";
    if (cell.type == CellType::kOther)
        return "a nested cell, a time of day, a duration or a decimal of over 38 digits";
    std::string room;
    return cell.type == CellType::kReal ? fmt::to_string(cell.real())
                                        : excerpt(name_in(cell, room));
}

}  // namespace trilith
