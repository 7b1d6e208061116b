// Takes the parts of a time of day off the front of some text.
#pragma once

#include "io/read/spelling/time_syntax.h"
#include "runtime/text.h"

namespace trilith {

struct ClockText {
    std::string_view rest;

    bool skip(std::string_view word) {
        const bool is_next = rest.starts_with(word);
        if (is_next) rest.remove_prefix(word.size());
        return is_next;
    }
    bool is_at_digit() const { return !rest.empty() && is_digit(rest[0]); }

    // It is -1 unless there are enough digits and the number is below the limit.
    int take_number(size_t least_digits, int limit) {
        int number = 0;
        size_t digits = 0;
        for (; digits < 2 && is_at_digit(); ++digits, rest.remove_prefix(1))
            number = 10 * number + (rest[0] - '0');
        return digits >= least_digits && number < limit ? number : -1;
    }

    int64_t take_billionths() {
        int64_t tenths = 0;
        for (int64_t worth = kBillion; is_at_digit(); worth /= 10, rest.remove_prefix(1))
            tenths += worth * (rest[0] - '0');
        return (tenths + 5) / 10;
    }

    std::optional<int> take_zone_seconds() {
        skip(" ");
        const bool is_named = skip("Z") || skip("z") || skip("UTC") || skip("GMT");
        const int sign = skip("-") ? -1 : skip("+") ? 1 : 0;
        if (sign == 0) return 0;
        const int hours = take_number(is_named ? 1 : 2, 24);
        const int minutes = skip(":") || is_at_digit() ? take_number(2, 60) : 0;
        if (hours < 0 || minutes < 0) return std::nullopt;
        return sign * (hours * 3600 + minutes * 60);
    }

    // The billionths that %S, %f or %z add to a time.
    std::optional<int64_t> take_field(char letter) {
        if (letter == 'f') return take_billionths();
        const auto seconds = letter == 'z' ? take_zone_seconds() : take_number(1, 61);
        if (!seconds || (letter == 'S' && *seconds < 0)) return std::nullopt;
        return (letter == 'z' ? -*seconds : *seconds) * kBillion;
    }

    // In billionths of a second after midnight in UTC.
    std::optional<int64_t> take_all() {
        int hours = take_number(1, 25);
        const std::string_view mark = rest.starts_with('.') ? "." : ":";
        const bool has_marks = skip(mark);
        const int minutes = take_number(2, 60);
        const int seconds = (has_marks ? skip(mark) : is_at_digit()) ? take_number(2, 61) : 0;
        const int64_t fraction = skip(".") || skip(",") ? take_billionths() : 0;
        if (hours < 0 || minutes < 0 || seconds < 0 || is_at_digit()) return std::nullopt;
        if (rest.empty()) return within_day(hours, minutes, seconds, fraction);
        if (!skip(" ")) skip("\u202f");
        const bool is_late = skip("PM") || skip("pm") || skip("p.m.") || skip("p. m.");
        if (is_late || skip("AM") || skip("am") || skip("a.m.") || skip("a. m.")) {
            if (hours > 12) return std::nullopt;
            hours = hours % 12 + (is_late ? 12 : 0);
        }
        skip("Uhr");
        const auto clock = within_day(hours, minutes, seconds, fraction);
        const std::string_view zoned = rest;
        const auto zone = take_zone_seconds();
        const bool has_offset =
            zoned.size() > rest.size() && is_digit(zoned[zoned.size() - rest.size() - 1]);
        // Go, JavaScript and Java add the name of the zone to its offset.
        if (has_offset && !rest.empty() && !is_digit(rest.back())) rest = "";
        return clock && zone ? std::optional(*clock - *zone * kBillion) : std::nullopt;
    }

    static std::optional<int64_t> within_day(int hours, int minutes, int seconds,
                                             int64_t fraction) {
        const int64_t whole = hours * 3600 + minutes * 60 + seconds;
        return whole <= kSecondsOfDay ? std::optional(whole * kBillion + fraction) : std::nullopt;
    }
};

}  // namespace trilith
