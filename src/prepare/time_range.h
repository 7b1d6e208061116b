// What the times of some rows are like, from which their common scale follows.
#pragma once

#include <span>

#include "graph/times.h"

namespace trilith {

class TimeRange {
public:
    TimeRange() = default;
    explicit TimeRange(std::span<const RowTail> tails);

    void add(const TimeRange& other);

    /// Throws an InputError unless all times fit one.
    TimeScale scale(TimeUnit unit) const;
    /// From the least to the greatest, in that scale.
    double ticks_spanned() const {
        return static_cast<double>(greatest_ - least_) /
               static_cast<double>(power_of_ten(kMostDecimals - decimals_));
    }

private:
    bool is_empty() const { return !has_dates_ && !has_numbers_; }

    int128_t least_ = 0;  // In billionths.
    int128_t greatest_ = 0;
    unsigned decimals_ = 0;
    bool has_dates_ = false;
    bool has_numbers_ = false;
};

}  // namespace trilith
