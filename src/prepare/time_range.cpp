#include "prepare/time_range.h"

#include <fmt/format.h>

#include "trilith/error.h"

namespace trilith {

TimeRange::TimeRange(std::span<const RowTail> tails) {
    struct Extremes {
        int64_t least = INT64_MAX;
        int64_t greatest = INT64_MIN;
    };
    std::array<Extremes, 8> by_flags;
    for (const RowTail& tail : tails) {
        auto& [least, greatest] = by_flags[tail.flags / RowTail::kThousandths];
        least = std::min(least, int64_t{tail.time});
        greatest = std::max(greatest, int64_t{tail.time});
    }
    for (unsigned i = 0; i < by_flags.size(); ++i) {
        if (by_flags[i].least > by_flags[i].greatest) continue;
        const RowTail tail{narrow<uint8_t>(i * RowTail::kThousandths)};
        const TimeScale scale{decimals_of(tail)};
        TimeRange some;
        some.least_ = scale.moment_of(by_flags[i].least).billionths;
        some.greatest_ = scale.moment_of(by_flags[i].greatest).billionths;
        some.decimals_ = scale.decimals;
        ((tail.flags & RowTail::kDate) != 0 ? some.has_dates_ : some.has_numbers_) = true;
        add(some);
    }
}

void TimeRange::add(const TimeRange& other) {
    if (other.is_empty()) return;
    least_ = is_empty() ? other.least_ : std::min(least_, other.least_);
    greatest_ = is_empty() ? other.greatest_ : std::max(greatest_, other.greatest_);
    decimals_ = std::max(decimals_, other.decimals_);
    has_dates_ |= other.has_dates_;
    has_numbers_ |= other.has_numbers_;
}

TimeScale TimeRange::scale(TimeUnit unit) const {
    if (has_dates_ && has_numbers_)
        throw InputError("some times are dates and others are numbers; write all inputs one way");
    const int64_t tick = power_of_ten(kMostDecimals - decimals_);
    const int128_t least = least_ / tick;
    const int128_t greatest = greatest_ / tick;
    if (least < INT64_MIN || greatest > INT64_MAX || greatest - least > INT64_MAX) {
        throw InputError(
            fmt::format("with {} decimals the times do not fit 63 bits; round them, or keep the "
                        "usual ones with {}",
                        decimals_, option("where")));
    }
    return {decimals_, has_dates_, has_dates_ ? TimeUnit::kSeconds : unit};
}

}  // namespace trilith
