#include "graph/times.h"

#include <chrono>

#include "runtime/errors.h"
#include "runtime/text.h"

namespace trilith {
namespace {

char* spell_digits(char* to, uint64_t number, unsigned digits) {
    for (unsigned i = digits; i-- > 0; number /= 10) to[i] = static_cast<char>('0' + number % 10);
    return to + digits;
}

char* spell_fraction(char* to, uint64_t fraction, unsigned decimals) {
    if (fraction == 0) return to;
    to = spell_digits(store(to, '.'), fraction, decimals);
    while (to[-1] == '0') --to;
    return to;
}

int64_t divide_down(int64_t a, int64_t b) { return a / b - (a % b < 0 ? 1 : 0); }

}  // namespace

TimeUnit time_unit_named(std::string_view name) {
    struct Unit {
        std::string_view name;
        TimeUnit unit;
    };
    static constexpr auto kUnits = std::to_array<Unit>({{"s", TimeUnit::kSeconds},
                                                        {"ms", TimeUnit::kMilliseconds},
                                                        {"us", TimeUnit::kMicroseconds},
                                                        {"ns", TimeUnit::kNanoseconds}});
    return name.empty() ? TimeUnit::kUnknown : find_named(kUnits, name, "unit of time").unit;
}

bool set_time(RowTail& tail, Moment moment) {
    int128_t ticks = moment.billionths;
    unsigned decimals = kMostDecimals;
    for (; ticks != static_cast<int64_t>(ticks); decimals -= 3, ticks /= 1000) {
        if (decimals == 0 || ticks % 1000 != 0) return false;
    }
    set_ticks(tail, static_cast<int64_t>(ticks), decimals, moment.is_date);
    return true;
}

char* spell_time(char* to, int64_t ticks, const TimeScale& scale) {
    const int64_t per_unit = power_of_ten(scale.decimals);
    if (!scale.are_dates) {
        if (ticks < 0) *to++ = '-';
        const uint64_t size =
            ticks < 0 ? 0 - static_cast<uint64_t>(ticks) : narrow<uint64_t>(ticks);
        if (scale.decimals == 0) return spell_decimal(to, size);
        const auto divisor = narrow<uint64_t>(per_unit);
        return spell_fraction(spell_decimal(to, size / divisor), size % divisor, scale.decimals);
    }
    const int64_t seconds = divide_down(ticks, per_unit);
    // No other date is read, but a file may be damaged.
    const int64_t days = std::clamp(divide_down(seconds, kSecondsOfDay), kFirstDay, kLastDay);
    const std::chrono::year_month_day date{std::chrono::sys_days(std::chrono::days(days))};
    const auto second = narrow<uint64_t>((seconds % kSecondsOfDay + kSecondsOfDay) % kSecondsOfDay);
    to = store(spell_digits(to, narrow<uint64_t>(static_cast<int>(date.year())), 4), '-');
    to = store(spell_digits(to, static_cast<unsigned>(date.month()), 2), '-');
    to = store(spell_digits(to, static_cast<unsigned>(date.day()), 2), 'T');
    to = store(spell_digits(to, second / 3600, 2), ':');
    to = spell_digits(store(spell_digits(to, second / 60 % 60, 2), ':'), second % 60, 2);
    return store(spell_fraction(to, narrow<uint64_t>((ticks % per_unit + per_unit) % per_unit),
                                scale.decimals),
                 'Z');
}

}  // namespace trilith
