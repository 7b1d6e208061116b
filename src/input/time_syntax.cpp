#include "input/time_syntax.h"

#include <fmt/format.h>

#include <chrono>
#include <ctime>

#include "base/errors.h"
#include "base/text.h"

namespace trilith {
namespace {

// Takes the parts of a date off its front.
class DateText {
public:
    explicit DateText(std::string_view text) : rest_(text) {}

    bool is_done() const { return rest_.empty(); }
    std::string_view rest() const { return rest_; }

    bool skip(std::string_view word) {
        const bool is_next = rest_.starts_with(word);
        if (is_next) rest_.remove_prefix(word.size());
        return is_next;
    }

    bool take(size_t least_digits, size_t most_digits, int& number) {
        size_t digits = 0;
        for (number = 0; digits < std::min(most_digits, rest_.size()) && is_digit(rest_[digits]);)
            number = 10 * number + (rest_[digits++] - '0');
        rest_.remove_prefix(digits);
        return digits >= least_digits;
    }

    bool take_fraction(int128_t& billionths) {
        size_t digits = 0;
        int64_t tenths = 0;  // Of a billionth.
        for (int64_t worth = kBillion; digits < rest_.size() && is_digit(rest_[digits]);
             worth /= 10)
            tenths += worth * (rest_[digits++] - '0');
        rest_.remove_prefix(digits);
        billionths = (tenths + 5) / 10;
        return digits > 0;
    }

    bool take_zone(std::tm& time) {
        skip(" ");
        if (is_done() || skip("Z") || skip("z")) return true;
        if ((skip("UTC") || skip("GMT")) && is_done()) return true;
        const int sign = skip("-") ? -1 : skip("+") ? 1 : 0;
        int hours = 0;
        int minutes = 0;
        if (sign == 0 || !take(2, 2, hours) || ((skip(":") || !is_done()) && !take(2, 2, minutes)))
            return false;
        time.tm_gmtoff = sign * (hours * 3600L + minutes * 60L);
        return hours < 24 && minutes < 60;
    }

private:
    std::string_view rest_;
};

std::optional<Moment> moment_at(const std::tm& time, int128_t fraction) {
    namespace chrono = std::chrono;
    constexpr int64_t kDay = 86'400;

    if (time.tm_year < -1900 || time.tm_year > 9999 - 1900) return std::nullopt;
    const auto date = chrono::year(time.tm_year + 1900) / (time.tm_mon + 1) / time.tm_mday;
    const int64_t of_day = time.tm_hour * 3600L + time.tm_min * 60L + time.tm_sec;
    if (!date.ok() || time.tm_min > 59 || time.tm_sec > 60 || of_day > kDay) return std::nullopt;
    const int64_t seconds =
        chrono::sys_days(date).time_since_epoch().count() * kDay + of_day - time.tm_gmtoff;
    if (seconds < kFirstDay * kDay || seconds >= (kLastDay + 1) * kDay) return std::nullopt;
    return Moment{int128_t{seconds} * kBillion + fraction, true};
}

std::optional<Moment> parse_iso_date(std::string_view field) {
    DateText text(field);
    std::tm time{};
    int128_t fraction = 0;
    if (!text.take(4, 4, time.tm_year)) return std::nullopt;
    const std::string_view mark = text.rest().starts_with('/') ? "/" : "-";
    if (!text.skip(mark) || !text.take(1, 2, time.tm_mon) || !text.skip(mark) ||
        !text.take(1, 2, time.tm_mday))
        return std::nullopt;
    time.tm_year -= 1900;
    --time.tm_mon;
    if (text.skip("T") || text.skip("t") || text.skip(" ")) {
        if (!text.take(1, 2, time.tm_hour) || !text.skip(":") || !text.take(2, 2, time.tm_min))
            return std::nullopt;
        if (text.skip(":") &&
            (!text.take(2, 2, time.tm_sec) ||
             ((text.skip(".") || text.skip(",")) && !text.take_fraction(fraction))))
            return std::nullopt;
        if (!text.take_zone(time)) return std::nullopt;
    }
    return text.is_done() ? moment_at(time, fraction) : std::nullopt;
}

std::optional<Moment> parse_formatted_date(const std::string& field, const std::string& format) {
    std::tm time{};
    time.tm_year = 70;
    time.tm_mday = 1;
    int128_t fraction = 0;
    const size_t at = format.find("%f");
    const char* rest = strptime(field.c_str(), format.substr(0, at).c_str(), &time);
    if (rest != nullptr && at != std::string::npos) {
        DateText text(rest);
        rest = text.take_fraction(fraction) ? strptime(text.rest().data(), &format[at + 2], &time)
                                            : nullptr;
    }
    return rest == field.data() + field.size() ? moment_at(time, fraction) : std::nullopt;
}

}  // namespace

std::optional<int128_t> parse_billionths(std::string_view field) {
    constexpr int kMostDigits = 20;
    const bool is_negative = field.starts_with('-');
    if (is_negative || field.starts_with('+')) field.remove_prefix(1);
    int exponent = 0;
    if (const size_t at = field.find_first_of("eE"); at != field.npos) {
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

std::optional<Moment> parse_time(std::string_view field, const std::string& format) {
    if (field.empty()) return std::nullopt;
    if (!format.empty()) return parse_formatted_date(std::string(field), format);
    if (const auto date = parse_iso_date(field)) return date;
    const auto number = parse_billionths(field);
    return number ? std::optional(Moment{*number, false}) : std::nullopt;
}

std::string readings_of_date(std::string_view field) {
    std::string readings;
    const size_t at = field.find_first_of("/.-");
    if (at > 2 || at == 0) return readings;
    const size_t year_digits = field.substr(0, field.find_first_of(" T")).size() -
                               field.substr(0, field.find_first_of(" T")).rfind(field[at]) - 1;
    for (const std::string_view order : {"dm", "md"}) {
        for (const char* clock : {"", " %H:%M", " %H:%M:%S", " %H:%M:%S.%f", " %I:%M %p",
                                  " %I:%M:%S %p", "T%H:%M:%S"}) {
            const std::string format = fmt::format("%{1}{0}%{2}{0}%{3}{4}", field[at], order[0],
                                                   order[1], year_digits == 2 ? 'y' : 'Y', clock);
            const auto moment = parse_time(field, format);
            if (!moment) continue;
            std::array<char, 32> date{};
            spell_time(date.data(), static_cast<int64_t>(moment->billionths / kBillion), {0, true});
            readings += fmt::format("{}--time-format '{}' for {:.10}",
                                    readings.empty() ? "" : ", or ", format, date.data());
        }
    }
    return readings;
}

std::string time_fault(std::string_view field, const std::string& format) {
    if (field.empty()) return "the time is missing; repair the line, or check --time";
    if (!format.empty())
        return fmt::format(
            "the time {} is no date of the form {}; repair the line, or check --time-format",
            excerpt(field), excerpt(format));
    if (const std::string readings = readings_of_date(field); !readings.empty())
        return fmt::format("the date {} does not say which comes first, day or month; give {}",
                           excerpt(field), readings);
    return fmt::format(
        "the time {} is neither a number nor an ISO 8601 date; repair the line, or give a "
        "--time-format",
        excerpt(field));
}

}  // namespace trilith
