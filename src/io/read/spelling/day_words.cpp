#include "io/read/spelling/day_words.h"

#include <algorithm>
#include <array>

#include "runtime/text.h"

namespace trilith {
namespace {

constexpr std::string_view kDayMarks = " \t,./-:";

constexpr std::string_view kWeekdays =
    "mon tue tues wed thu thur thurs fri sat sun monday tuesday wednesday thursday friday saturday "
    "sunday "
    "montag dienstag mittwoch donnerstag freitag samstag sonntag "
    "lundi mardi mercredi jeudi vendredi samedi dimanche lunes martes miércoles jueves viernes "
    "sábado domingo";
// Without their point they are as likely the start of a code, as in SO-2025-01-12.
constexpr std::string_view kShortWeekdays = "Mo. Di. Mi. Do. Fr. Sa. So.";

}  // namespace

std::string_view month_in_english(std::string_view word) {
    constexpr std::array kMonths = {
        "Jan januar jänner janvier janv enero ene gennaio gen januari janeiro",
        "Feb februar février févr fév febrero febbraio februari fevereiro fev",
        "Mar märz mär mrz mars marzo maart mrt março",
        "Apr avril avr abril abr aprile",
        "May mai mayo maggio mag mei maio maj",
        "Jun juni juin junio giugno giu junho",
        "Jul juli juillet juil julio luglio lug julho",
        "Aug août agosto ago augustus augusti",
        "Sep sept septembre septiembre settembre set setembro",
        "Oct oktober okt octobre octubre ottobre ott outubro out",
        "Nov novembre noviembre novembro",
        "Dec dezember dez décembre déc diciembre dic dicembre dezembro"};
    for (const std::string_view names : kMonths) {
        if (is_among(lowercase(word), names)) return names.substr(0, 3);
    }
    return word;
}

std::vector<std::string_view> parts_of_day(std::string_view text) {
    std::vector<std::string_view> parts;
    const std::vector<std::string_view> words = split(text, kDayMarks);
    for (std::string_view word : words) {
        const bool is_inside = !parts.empty() && word.end() != text.end() && *word.end() == ' ';
        if (is_inside && is_among(word, "of de at um à às")) continue;
        for (bool is_first = true; !word.empty(); is_first = false) {
            const std::string_view part(word.begin(),
                                        std::ranges::find(word, !is_digit(word[0]), is_digit));
            if (is_first || !is_among(part, "st nd rd th 年 月 日 년 월 일")) parts.push_back(part);
            word.remove_prefix(part.size());
        }
    }
    if (parts.size() == 1 && parts[0].size() == 8)
        return {parts[0].substr(0, 4), parts[0].substr(4, 2), parts[0].substr(6)};
    // Codes such as 12MAR34 are no dates.
    if (parts.size() > words.size() &&
        std::ranges::count(parts, size_t{4}, &std::string_view::size) == 0)
        return {};
    const bool has_weekday = parts.size() == 4 && (is_among(lowercase(parts[0]), kWeekdays) ||
                                                   is_among(text.substr(0, 3), kShortWeekdays));
    if (has_weekday) parts.erase(parts.begin());
    return parts;
}

}  // namespace trilith
