#include "analysis/timed/window.h"

#include <fmt/format.h>

#include "io/read/time_syntax.h"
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
    constexpr uint64_t kProbes = 8;
    for (uint64_t probe = 0; probe <= kProbes && size > 0; ++probe) {
        if (!spells_date(whole_time_at(events, (size - 1) / kProbes * probe)) ||
            !spells_date(whole_time_at(events, size - 1)))
            return false;
    }
    return size > 0 && !events.scale.are_dates && events.scale.unit == TimeUnit::kUnknown;
}

// Numbers are plainly seconds since 1970 if they all lie between 1980 and 2100 as such. Hardly
// anything else does: 20250131 is less, and 202501311200 is more.
int64_t nanoseconds_in_unit_of(const Events& events, std::string_view duration) {
    constexpr int128_t kLeast = int128_t{315'532'800} * kBillion;
    constexpr int128_t kGreatest = int128_t{4'102'444'800} * kBillion;
    const TimeScale& scale = events.scale;
    if (scale.are_dates || events.size() == 0) return kBillion;
    if (scale.unit != TimeUnit::kUnknown)
        return kDurationUnits[static_cast<size_t>(scale.unit) - 1].nanoseconds;
    for (const uint64_t index : {events.size() - 1, uint64_t{0}}) {
        const int64_t ticks = signed_of_code(events.times.at(index));
        const int128_t time = scale.moment_of(ticks).billionths;
        if (time >= kLeast && time < kGreatest) continue;
        std::array<char, 40> spelt{};
        throw UsageError(fmt::format(
            "--within {} needs to know what times such as {} count; give --time-unit s, "
            "--time-unit ms, --time-unit us or --time-unit ns, or a --time-format if they spell "
            "dates, or a number without a unit",
            printable(duration),
            std::string_view(spelt.data(), spell_time(spelt.data(), ticks, scale))));
    }
    return kBillion;
}

}  // namespace

Duration::Duration(std::string_view text) : text_(text) {
    if (text == "all") return;
    const size_t digits = text.find_last_of("0123456789.") + 1;
    const std::string_view name = trimmed(text.substr(digits));
    const auto* unit = std::ranges::find(kDurationUnits, name, &DurationUnit::name);
    billionths_ = parse_billionths(text.substr(0, digits));
    if (!billionths_ || *billionths_ < 0 || (unit == kDurationUnits.end() && !name.empty())) {
        throw UsageError(fmt::format(
            "--within takes all, or a number from 0 with no unit or one of {}; {} is neither",
            names_of(kDurationUnits), excerpt(text)));
    }
    if (!name.empty()) unit_nanoseconds_ = unit->nanoseconds;
}

uint64_t Duration::ticks_of(const Events& events) const {
    if (!billionths_) return INT64_MAX;
    int128_t own = *billionths_;
    if (events.scale.are_dates && unit_nanoseconds_ == 0 && own != 0)
        throw UsageError(fmt::format(
            "the times are dates, so --within needs a unit, as in {0}s or {0}d", printable(text_)));
    if (own != 0 && spell_dates(events))
        throw UsageError(
            fmt::format("times such as {} seem to spell dates; give their --time-format, such as "
                        "%Y%m%d, or a --time-unit if they count something",
                        static_cast<int64_t>(whole_time_at(events, events.size() - 1))));
    if (unit_nanoseconds_ != 0) {
        if (__builtin_mul_overflow(own, unit_nanoseconds_, &own)) return INT64_MAX;
        own /= nanoseconds_in_unit_of(events, text_);
    }
    return static_cast<uint64_t>(
        std::min<int128_t>(own / events.scale.moment_of(1).billionths, INT64_MAX));
}

void check_method_for_window(std::string_view kernel, std::string_view strategy) {
    if (kernel == "auto" && strategy == "auto") return;
    throw UsageError(fmt::format(
        "timed triangles are found by a method of their own; leave out {} with --within",
        kernel == "auto" ? "--strategy" : "--kernel"));
}

}  // namespace trilith
