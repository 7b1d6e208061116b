// The durations of --within.
#pragma once

#include "graph/events.h"

namespace trilith {

class Duration {
public:
    /// Throws a UsageError unless it is a number, perhaps with a unit, or "all".
    explicit Duration(std::string_view text);

    /// The most ticks that it holds, below 2^63. Throws a UsageError if it has a unit, and that of
    /// the times is in doubt.
    uint64_t ticks_of(const Events& events) const;

private:
    std::string text_;
    std::optional<int128_t> billionths_;  // Empty for all.
    int64_t unit_nanoseconds_ = 0;        // 0 for the times' own.
};

/// Throws a UsageError unless both are auto, since timed triangles have a method of their own.
void check_method_for_window(std::string_view kernel, std::string_view strategy);

}  // namespace trilith
