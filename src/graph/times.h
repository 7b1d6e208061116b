// The times of events. They are kept as ticks: whole numbers of 10^-decimals of their own unit.
#pragma once

#include <optional>
#include <string_view>

#include "graph/row_tail.h"

namespace trilith {

/// Throws a UsageError unless it is s, ms, us, ns or empty.
TimeUnit time_unit_named(std::string_view name);

inline constexpr unsigned kMostDecimals = 9;
inline constexpr int64_t kBillion = 1'000'000'000;
inline constexpr int64_t kSecondsOfDay = 86'400;
inline constexpr int128_t kBillionthsOfDay = int128_t{kSecondsOfDay} * kBillion;

/// Dates lie in the years 0 to 9999. These count days from 1970.
inline constexpr int64_t kFirstDay = -719'528;
inline constexpr int64_t kLastDay = 2'932'896;

constexpr int64_t power_of_ten(unsigned exponent) {
    int64_t power = 1;
    while (exponent-- > 0) power *= 10;
    return power;
}

/// A time as it was read. Dates count seconds from 1970 in UTC.
struct Moment {
    int128_t billionths;
    bool is_date;
};

struct TimeScale {
    unsigned decimals = 0;  ///< 0, 3, 6 or 9.
    bool are_dates = false;
    TimeUnit unit = TimeUnit::kUnknown;

    Moment moment_of(int64_t ticks) const {
        return {int128_t{ticks} * power_of_ten(kMostDecimals - decimals), are_dates};
    }
};

/// Gives the tail a time of 0, 3, 6 or 9 decimals, in as few of those as it needs.
inline void set_ticks(RowTail& tail, int64_t ticks, unsigned decimals, bool is_date) {
    for (; decimals > 0 && ticks % 1000 == 0; decimals -= 3) ticks /= 1000;
    tail.time = ticks;
    tail.flags = static_cast<uint8_t>((tail.flags & ~RowTail::kOfTime) |
                                      decimals / 3 * RowTail::kThousandths |
                                      (is_date ? RowTail::kDate : 0U));
}

/// The same for any time. It is false if that overflows.
bool set_time(RowTail& tail, Moment moment);

inline unsigned decimals_of(const RowTail& tail) {
    return 3 * (tail.flags / RowTail::kThousandths & 3U);
}

/// Numbers as numbers, and dates in ISO 8601. It writes at most 32 bytes.
char* spell_time(char* to, int64_t ticks, const TimeScale& scale);

}  // namespace trilith
