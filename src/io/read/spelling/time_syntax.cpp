// A date without a format is taken apart into its day, which the date library reads by a table of
// formats, and its time of day, which is spelt alike beside all of those.
#include "io/read/spelling/time_syntax.h"

// Names of months are English whatever the host's locale.
#define ONLY_C_LOCALE 1
#include <date/date.h>
#include <fmt/format.h>

#include "io/read/spelling/clock_text.h"
#include "io/read/spelling/day_words.h"
#include "runtime/errors.h"
#include "runtime/text.h"

namespace trilith {
namespace {

struct DayFormat {
    std::string_view shape;  // Y for four digits, n for one or two, and b for a word.
    const char* format;
    uint8_t orders = 7;
};
constexpr auto kDayFormats = std::to_array<DayFormat>({
    {"Ynn", "%Y %m %d"},
    {"nbY", "%d %b %Y"},
    {"bnY", "%b %d %Y"},
    {"Ybn", "%Y %b %d"},
    {"nbn", "%d %b %y"},
    {"bnn", "%b %d %y"},
    {"nnY", "%d %m %Y", 1},
    {"nnY", "%m %d %Y", 2},
    {"nnn", "%d %m %y", 1},
    {"nnn", "%m %d %y", 2},
    {"nnn", "%y %m %d", 4},
});

struct Parsed {
    date::fields<std::chrono::seconds> fields;
    std::string zone;
    size_t length = 0;  // Of the text that the format has taken.
};

std::optional<Parsed> parse_start(std::string_view text, const std::string& format) {
    thread_local std::istringstream stream;
    stream.clear();
    stream.str(std::string(text));
    Parsed parsed;
    if (!date::from_stream(stream, format.c_str(), parsed.fields, &parsed.zone))
        return std::nullopt;
    parsed.length = stream.eof() ? text.size() : static_cast<size_t>(stream.tellg());
    return parsed;
}

// The days since 1970, in each order of DateStyle.
using Days = std::array<std::optional<int32_t>, 3>;

Days read_days(std::string_view text) {
    const std::vector<std::string_view> parts = parts_of_day(text);
    if (parts.size() != 3) return {};
    std::string shape;
    std::string plain;
    for (const std::string_view part : parts) {
        shape += !all_digits(part) ? 'b' : part.size() == 4 ? 'Y' : part.size() <= 2 ? 'n' : '?';
        plain.append(plain.empty() ? "" : " ")
            .append(shape.back() == 'b' ? month_in_english(part) : part);
    }
    Days days;
    for (const DayFormat& format : kDayFormats) {
        const auto parsed =
            format.shape == shape ? parse_start(plain, format.format) : std::nullopt;
        if (!parsed || parsed->length < plain.size() || !parsed->fields.ymd.ok()) continue;
        for (size_t order = 0; order < days.size(); ++order) {
            if ((format.orders >> order & 1) != 0)
                days[order] = date::sys_days(parsed->fields.ymd).time_since_epoch().count();
        }
    }
    return days;
}

// The library takes a microsecond for a day, and a table has few of them.
Days days_of(std::string_view text) {
    constexpr size_t kLongest = 40;
    struct Known {
        std::string text;
        Days days;
    };
    thread_local std::vector<Known> known(1024);
    if (text.size() > kLongest) return {};
    Known& slot = known[std::hash<std::string_view>()(text) % known.size()];
    if (slot.text != text) slot = {std::string(text), read_days(text)};
    return slot.days;
}

uint8_t orders_in(const Days& days) {
    return narrow<uint8_t>((days[0] ? 1 : 0) | (days[1] ? 2 : 0) | (days[2] ? 4 : 0));
}

size_t start_of_clock(std::string_view field) {
    if (field.size() > 9 && field[8] == 'T' && all_digits(field.substr(0, 8))) return 9;
    for (size_t at = 0; (at = field.find(':', at + 1)) != field.npos;) {
        size_t start = at;
        while (start > 0 && is_digit(field[start - 1])) --start;
        if (start < at && start + 2 >= at) return start;
    }
    // Oracle, Db2 and Finland part hours, minutes and seconds by points.
    for (size_t at = field.find_first_of("0123456789");
         (at = field.find_first_of(" -", at)) != field.npos;) {
        const auto parts = split(field.substr(++at, 8), ".");
        if (parts.size() == 3 && all_digits(parts[0]) && parts[0].size() <= 2 &&
            parts[1].size() == 2)
            return at;
    }
    return field.size();
}

struct Date {
    Days days;
    std::optional<int64_t> clock = 0;
};

Date date_in(std::string_view field) {
    // Web servers log them in brackets.
    if (field.starts_with('[') && field.ends_with(']')) field = field.substr(1, field.size() - 2);
    const size_t start = start_of_clock(field);
    // Eight digits alone are a number.
    if (start == field.size()) return {all_digits(field) ? Days() : days_of(field)};
    std::string_view day = field.substr(0, start);
    if (start > 1 && (day.back() == 'T' || day.back() == 't') && is_digit(day[start - 2]))
        day.remove_suffix(1);
    ClockText clock{field.substr(start)};
    const auto billionths = clock.take_all();
    if (!billionths || !all_digits(trimmed(clock.rest)))
        return {days_of(day), clock.rest.empty() ? billionths : std::nullopt};
    // C's asctime has the year last.
    return {days_of(fmt::format("{} {}", day, clock.rest)), billionths};
}

std::optional<Moment> moment_at(int64_t days, int64_t billionths) {
    constexpr int128_t kDay = int128_t{kSecondsOfDay} * kBillion;
    const int128_t all = days * kDay + billionths;
    if (all < kFirstDay * kDay || all >= (kLastDay + 1) * kDay) return std::nullopt;
    return Moment{all, true};
}

std::optional<Parsed> parse_by_format(std::string text, std::string format, int64_t& billionths) {
    // A number such as 01062025 loses its first zero in a spreadsheet or a column of integers.
    if (all_digits(text) && text.size() % 2 == 1 && !contains(format, "%j") &&
        !contains(format, "%f"))
        text.insert(text.begin(), '0');
    for (const auto& [whole, parts] : {std::pair("%c", "%a %b %e %T %Y"),
                                       {"%X", "%T"},
                                       {"%t", " "},
                                       {"%n", " "},
                                       {"%T", "%H:%M:%S"},
                                       {"%r", "%I:%M:%S %p"}}) {
        for (size_t at = 0; (at = format.find(whole)) != format.npos;) format.replace(at, 2, parts);
    }
    // The library has no %f, its %S would take a fraction too, and its %z takes only one spelling.
    // So those are cut out and read here.
    for (size_t at = 0; (at = std::min({format.find("%S"), format.find("%f"),
                                        format.find("%z")})) != format.npos;) {
        std::string start = format.substr(0, at);
        if (const size_t hour = start.find("%I"); hour != start.npos && !contains(start, "%p"))
            start[hour + 1] = 'H';
        const auto before = parse_start(text, start);
        if (!before) return std::nullopt;
        ClockText clock{std::string_view(text).substr(before->length)};
        const auto taken = clock.take_field(format[at + 1]);
        const size_t length = text.size() - clock.rest.size() - before->length;
        if (!taken || length == 0) return std::nullopt;
        billionths += *taken;
        text.erase(before->length, length);
        format.erase(at, 2);
    }
    const auto parsed = parse_start(text, format);
    return parsed && parsed->length == text.size() ? parsed : std::nullopt;
}

bool names_unknown_zone(const Parsed& parsed, std::string_view format) {
    return !parsed.zone.empty() && !is_among(parsed.zone, "UTC GMT UT Z") &&
           !contains(format, "%z");
}

std::optional<Moment> parse_formatted(std::string_view field, const std::string& format) {
    int64_t billionths = 0;
    const auto parsed = parse_by_format(std::string(field), format, billionths);
    if (!parsed || names_unknown_zone(*parsed, format)) return std::nullopt;
    const date::year_month_day said = parsed->fields.ymd;
    const date::year_month_day day{said.year().ok() ? said.year() : date::year(1970),
                                   said.month().ok() ? said.month() : date::January,
                                   said.day().ok() ? said.day() : date::day(1)};
    const auto& clock = parsed->fields.tod;
    // %Y would take the 25 of 03/04/25 for a year of antiquity.
    if (!day.ok() || day.year() < date::year(100) || !clock.in_conventional_range())
        return std::nullopt;
    return moment_at(date::sys_days(day).time_since_epoch().count(),
                     clock.to_duration().count() * kBillion + billionths);
}

// The --time-format that reads a date of three numbers in that order.
std::string format_for(std::string_view field, size_t order) {
    const bool has_half_days = contains(lowercase(field), "m");
    std::string letters = std::array{"dmY", "mdY", "Ymd"}[order];
    letters += has_half_days ? "IMSf" : "HMSf";
    std::string format;
    for (size_t at = 0, numbers = 0; at < field.size();) {
        const size_t end = std::min(field.find_first_not_of("0123456789", at), field.size());
        if (end > at && numbers < letters.size()) {
            const char letter = letters[numbers++];
            format += {'%', letter == 'Y' && end - at <= 2 ? 'y' : letter};
            at = end;
        } else if (numbers > 3 && contains("+-", field.substr(at, 1))) {
            return format + "%z";
        } else if (is_among(lowercase(field.substr(at, 2)), "am pm")) {
            format += "%p";
            at += 2;
        } else {
            format += field[at++];
        }
    }
    return format;
}

}  // namespace

std::optional<int128_t> parse_billionths(std::string_view field) {
    constexpr int kMostDigits = 20;
    const bool is_negative = field.starts_with('-');
    if (is_negative || field.starts_with('+')) field.remove_prefix(1);
    int exponent = 0;
    const auto is_plain = [](char c) { return is_digit(c) || c == '.'; };
    if (const auto at = narrow<size_t>(std::ranges::find_if_not(field, is_plain) - field.begin());
        at < field.size()) {
        if (field[at] != 'e' && field[at] != 'E') return std::nullopt;
        const auto given =
            to_number<int8_t>(field.substr(at + (field.substr(at + 1).starts_with('+') ? 2 : 1)));
        if (!given) return std::nullopt;
        exponent += *given;
        field = field.substr(0, at);
    }
    const size_t point = std::min(field.find('.'), field.size());
    if (field.empty() || field == "." || field.size() > 128) return std::nullopt;
    // The power of ten that each digit is worth, down to the one that rounds.
    int place = narrow<int>(point) - 1 + exponent;
    constexpr int kLastPlace = -1 - int{kMostDecimals};
    int128_t tenths = 0;
    for (size_t i = 0; i < field.size(); ++i) {
        if (i == point) continue;
        if (!is_digit(field[i]) || (field[i] != '0' && place >= kMostDigits)) return std::nullopt;
        if (place-- >= kLastPlace) tenths = 10 * tenths + (field[i] - '0');
    }
    while (place-- >= kLastPlace) tenths *= 10;
    return (tenths + 5) / (is_negative ? -10 : 10);
}

std::optional<Moment> parse_time(std::string_view field, const DateStyle& style) {
    if (field.empty()) return std::nullopt;
    if (!style.format.empty()) return parse_formatted(field, style.format);
    if (const auto number = parse_billionths(field)) return Moment{*number, false};
    const auto [days, clock] = date_in(field);
    std::optional<int32_t> only;
    for (size_t order = 0; order < days.size(); ++order) {
        if ((style.orders >> order & 1) == 0 || !days[order]) continue;
        if (only && only != days[order]) return std::nullopt;
        only = days[order];
    }
    return only && clock ? moment_at(*only, *clock) : std::nullopt;
}

uint8_t orders_of_dates(std::span<const Cell> cells, uint8_t before) {
    uint8_t orders = DateStyle().orders;
    const auto narrow_to = [&](uint8_t allowed) {
        if ((orders & allowed) != 0) orders &= allowed;
    };
    for (const Cell& cell : cells) {
        if (!parse_billionths(cell.text())) narrow_to(orders_in(date_in(cell.text()).days));
    }
    narrow_to(before);
    return orders;
}

void check_time_format(std::string_view format) {
    std::string letters;
    for (size_t at = 0; (at = format.find('%', at)) != format.npos; at += 2)
        letters += at + 1 < format.size() ? format[at + 1] : '?';
    const auto has = [&](const char* some) { return letters.find_first_of(some) != letters.npos; };
    const std::string fault =
        letters.find_first_not_of("aAbBcCdDefFgGhHIjmMnprRStTuUVwWxXyYzZ") != letters.npos
            ? fmt::format("has a field that is not read; numbers of seconds need only {}",
                          option("time-unit", "s"))
        : has("I") != has("p")               ? "needs %I and %p together, or %H alone"
        : has("UVW") && !has("aAuw")         ? "has a week, and no day of the week"
        : has("jUVW") && !has("yYgG")        ? "counts days or weeks of no year"
        : has("gG") && !has("V")             ? "has the year of a week, and no %V"
        : !format.empty() && letters.empty() ? "has no field such as %Y, %m or %d"
                                             : "";
    if (!fault.empty())
        throw UsageError(fmt::format("{} {}", option("time-format", excerpt(format)), fault));
}

RowFault time_fault(std::string_view field, const DateStyle& style) {
    if (field.empty())
        return {fmt::format("the time is missing; repair the row, or check {}", option("time"))};
    const auto fault = [&](const std::string& cause, RowFault::Kind kind = RowFault::kDoubt) {
        return RowFault{fmt::format("the time {} {}", excerpt(field), cause), kind};
    };
    const std::string named_zone =
        "names a zone, which may mean several; write offsets such as -05:00, or UTC";
    if (!style.format.empty()) {
        int64_t fraction = 0;
        const auto parsed = parse_by_format(std::string(field), style.format, fraction);
        if (parsed && names_unknown_zone(*parsed, style.format)) return fault(named_zone);
        return fault(fmt::format("is no date of the form {}; repair the row, or check {}",
                                 excerpt(style.format), option("time-format")),
                     parse_time(field) ? RowFault::kDoubt : RowFault::kBadRow);
    }
    const auto [days, clock] = date_in(field);
    if (orders_in(days) != 0 && !clock && !is_digit(field.back()) &&
        !is_among(lowercase(field.substr(field.size() - 2)), "am pm"))
        return fault(named_zone);
    if (orders_in(days) == 0 || !clock)
        return fault(
            fmt::format(
                "is neither a number nor a date in a common spelling; repair the row, or give a {}",
                option("time-format")),
            RowFault::kBadRow);
    if ((orders_in(days) & style.orders) == 0)
        return fault("has day and month in another order than other dates; write them all one way");
    std::string readings;
    for (size_t order = 0; order < days.size(); ++order) {
        if ((style.orders >> order & 1) == 0 || !days[order]) continue;
        std::array<char, 32> day{};
        spell_time(day.data(), days[order].value_or(0) * kSecondsOfDay, {0, true});
        readings += fmt::format(
            "{}{} for {:.10}", readings.empty() ? "" : ", or ",
            option("time-format", fmt::format("'{}'", printable(format_for(field, order)))),
            day.data());
    }
    const bool may_begin_with_year = (style.orders & 4) != 0 && days[2];
    return fault(fmt::format("does not say which comes first, {}day or month; give {}",
                             may_begin_with_year ? "year, " : "", readings));
}

bool looks_like_date(std::string_view field) {
    if (std::ranges::none_of(field, is_digit) || parse_billionths(field)) return false;
    const size_t start = start_of_clock(field);
    if (ClockText clock{field}; start == 0) return clock.take_all() && clock.rest.empty();
    // Versions and codes such as 1.2.30 and 10-11-12 are no dates.
    const Days days = date_in(field).days;
    return orders_in(days) != 0 && (start < field.size() || field.size() > 8 ||
                                    field.find_first_not_of("0123456789.-") != field.npos);
}

}  // namespace trilith
