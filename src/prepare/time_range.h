// What the times of all rows are like, from which their common scale follows.
#pragma once

#include <mutex>
#include <span>

#include "graph/times.h"

namespace trilith {

class TimeRange {
public:
    /// Any thread may call this.
    void add(std::span<const RowTail> tails);

    /// Throws an InputError unless all times fit one.
    TimeScale scale(TimeUnit unit) const;

private:
    std::mutex mutex_;
    std::optional<int128_t> least_;  // In billionths.
    int128_t greatest_ = 0;
    unsigned decimals_ = 0;
    bool has_dates_ = false;
    bool has_numbers_ = false;
};

}  // namespace trilith
