#include "io/read/spelling/duration.h"

#include <fmt/format.h>

#include "io/read/spelling/time_syntax.h"
#include "runtime/text.h"

namespace trilith {
namespace {

struct DurationUnit {
    std::string_view name;
    int64_t nanoseconds;
};

constexpr auto kDurationUnits = std::to_array<DurationUnit>({{"s", kBillion},
                                                             {"ms", 1'000'000},
                                                             {"us", 1'000},
                                                             {"ns", 1},
                                                             {"min", 60 * kBillion},
                                                             {"h", 3600 * kBillion},
                                                             {"d", 86'400 * kBillion},
                                                             {"w", 604'800 * kBillion}});

// As 20250131 does, perhaps with an hour, minutes and seconds after it.
bool spells_date(int128_t number) {
    const auto within = [](int128_t part, int least, int most) {
        return part >= least && part <= most;
    };
    for (int pairs = 0; pairs < 3 && number >= 100'000'000 && number % 100 < 60; ++pairs)
        number /= 100;
    return within(number / 10'000, 1900, 2099) && within(number / 100 % 100, 1, 12) &&
           within(number % 100, 1, 31);
}

int128_t whole_time_at(const Events& events, uint64_t index) {
    return events.scale.moment_of(signed_of_code(events.times.at(index))).billionths / kBillion;
}

// Their differences are no lengths of time.
bool spell_dates(const Events& events) {
    const uint64_t size = events.size();
    if (size == 0 || events.scale.are_dates || events.scale.unit != TimeUnit::kUnknown)
        return false;
    constexpr uint64_t kProbes = 8;
    for (uint64_t probe = 0; probe <= kProbes; ++probe) {
        if (!spells_date(whole_time_at(events, (size - 1) / kProbes * probe))) return false;
    }
    return spells_date(whole_time_at(events, size - 1));
}

// Throws a UsageError that begins with `need` if it is not known.
int64_t known_nanoseconds_in_unit(const Events& events, std::string_view need) {
    if (const int64_t unit = nanoseconds_in_unit_of(events)) return unit;
    std::array<char, 40> spelt{};
    const int64_t last = signed_of_code(events.times.at(events.size() - 1));
    throw UsageError(fmt::format(
        "{} needs to know what times such as {} count; give {}, {}, {} or {}, or a {} if they "
        "spell dates, or a number without a unit",
        need, std::string_view(spelt.data(), spell_time(spelt.data(), last, events.scale)),
        option("time-unit", "s"), option("time-unit", "ms"), option("time-unit", "us"),
        option("time-unit", "ns"), option("time-format")));
}

// The number, and the name of its unit.
std::pair<std::optional<int128_t>, std::string_view> parts_of_duration(std::string_view text) {
    const size_t digits = text.find_last_of("0123456789.") + 1;
    return {parse_billionths(text.substr(0, digits)), trimmed(text.substr(digits))};
}

}  // namespace

int64_t nanoseconds_in(TimeUnit unit) {
    return unit == TimeUnit::kUnknown ? 0
                                      : kDurationUnits[static_cast<size_t>(unit) - 1].nanoseconds;
}

std::optional<int128_t> nanoseconds_in(std::string_view duration) {
    const auto [billionths, name] = parts_of_duration(duration);
    const auto* unit = std::ranges::find(kDurationUnits, name, &DurationUnit::name);
    int128_t product = 0;
    if (!billionths || unit == kDurationUnits.end() ||
        __builtin_mul_overflow(*billionths, unit->nanoseconds, &product))
        return std::nullopt;
    return product / kBillion;
}

// Numbers are plainly seconds since 1970 if they all lie between 1980 and 2100 as such. Hardly
// anything else does: 20250131 is less, and 202501311200 is more.
int64_t nanoseconds_in_unit_of(const Events& events) {
    constexpr int64_t kLeast = 315'532'800;
    constexpr int64_t kGreatest = 4'102'444'800;
    if (events.scale.are_dates || events.size() == 0) return kBillion;
    if (events.scale.unit != TimeUnit::kUnknown) return nanoseconds_in(events.scale.unit);
    return whole_time_at(events, 0) >= kLeast &&
                   whole_time_at(events, events.size() - 1) < kGreatest
               ? kBillion
               : 0;
}

Duration::Duration(std::string_view text) : text_(text) {
    if (text == "all") return;
    const auto [billionths, name] = parts_of_duration(text);
    const auto* unit = std::ranges::find(kDurationUnits, name, &DurationUnit::name);
    billionths_ = billionths;
    if (!billionths_ || *billionths_ < 0 || (unit == kDurationUnits.end() && !name.empty())) {
        throw UsageError(
            fmt::format("{} takes all, or a number from 0 with no unit or one of {}; {} is neither",
                        option("within"), names_of(kDurationUnits), excerpt(text)));
    }
    if (!name.empty()) unit_nanoseconds_ = unit->nanoseconds;
}

uint64_t Duration::ticks_of(const Events& events) const {
    if (!billionths_) return INT64_MAX;
    const bool is_zero = *billionths_ == 0;
    if (events.scale.are_dates && unit_nanoseconds_ == 0 && !is_zero)
        throw UsageError(fmt::format("the times are dates, so {} needs a unit, as in {}s or {}d",
                                     option("within"), printable(text_), printable(text_)));
    if (!is_zero && spell_dates(events)) {
        const std::string last = fmt::to_string(whole_time_at(events, events.size() - 1));
        throw UsageError(fmt::format(
            "times such as {} seem to spell dates; give {} if so, or a {} if they count something",
            last, option("time-format", fmt::format("'{:.{}}'", "%Y%m%d%H%M%S", last.size() - 2)),
            option("time-unit")));
    }
    const auto own =
        billionths_of(unit_nanoseconds_ == 0
                          ? 0
                          : known_nanoseconds_in_unit(events, option("within", printable(text_))));
    return own ? static_cast<uint64_t>(
                     std::min<int128_t>(*own / events.scale.moment_of(1).billionths, INT64_MAX))
               : INT64_MAX;
}

std::optional<int128_t> Duration::billionths_of(int64_t nanoseconds_in_unit) const {
    int128_t own = billionths_.value_or(0);
    if (!billionths_ || __builtin_mul_overflow(own, std::max<int64_t>(unit_nanoseconds_, 1), &own))
        return std::nullopt;
    return unit_nanoseconds_ == 0 ? own : own / nanoseconds_in_unit;
}

Moment moment_of_since(std::string_view text) {
    if (const auto moment = parse_time(trimmed(text))) return *moment;
    throw UsageError(fmt::format(
        "{} takes a date such as 2025-03-31 or 2025-03-31T09:00, or a number; {} is neither",
        option("since"), excerpt(text)));
}

uint64_t first_event_since(std::string_view text, const Events& events) {
    Moment since = moment_of_since(text);
    if (events.size() == 0) return 0;
    if (events.scale.are_dates && !since.is_date)
        throw UsageError(
            fmt::format("the times are dates, so {} needs one, as in 2025-03-31", option("since")));
    if (since.is_date && !events.scale.are_dates)
        since.billionths *=
            kBillion / known_nanoseconds_in_unit(events, option("since", printable(text)));
    return first_failing(0, events.size(), [&](uint64_t index) {
        return events.scale.moment_of(signed_of_code(events.times.at(index))).billionths <
               since.billionths;
    });
}

std::optional<int128_t> earliest_needed(const Question& question, bool has_dates, TimeUnit unit) {
    const Selection& selection = question.selection;
    // Vertices and edges have a row even if all their events are earlier.
    if (!selection.since || !selection.within ||
        (question.kind != Question::Kind::kTriangles &&
         question.kind != Question::Kind::kTypeHistogram))
        return std::nullopt;
    const Moment since = moment_of_since(*selection.since);
    const auto window =
        Duration(*selection.within)
            .billionths_of(has_dates || unit == TimeUnit::kUnknown ? kBillion
                                                                   : nanoseconds_in(unit));
    if (!window || since.is_date != has_dates) return std::nullopt;
    return since.billionths - *window;
}

}  // namespace trilith
