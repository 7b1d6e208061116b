// Lengths of time, and the times of --within and --since.
#pragma once

#include "graph/events.h"
#include "trilith/rows.h"

namespace trilith {

class Duration {
public:
    /// Throws a UsageError unless it is a number, perhaps with a unit, or "all".
    explicit Duration(std::string_view text);

    /// The most ticks that it holds, below 2^63. Throws a UsageError if it has a unit, and that of
    /// the times is in doubt.
    uint64_t ticks_of(const Events& events) const;
    /// In billionths of the times' own unit. Nothing if it has no end.
    std::optional<int128_t> billionths_of(int64_t nanoseconds_in_unit) const;

private:
    std::string text_;
    std::optional<int128_t> billionths_;  // Empty for all.
    int64_t unit_nanoseconds_ = 0;        // 0 for the times' own.
};

/// For a number with a unit.
std::optional<int128_t> nanoseconds_in(std::string_view duration);
// These two give 0 for a unit that is not known.
int64_t nanoseconds_in(TimeUnit unit);
int64_t nanoseconds_in_unit_of(const Events& events);

// These two throw a UsageError for a time of another kind.
Moment moment_of_since(std::string_view text);
uint64_t first_event_since(std::string_view text, const Events& events);

/// In billionths: the time before which no event bears on the question.
std::optional<int128_t> earliest_needed(const Question& question, bool has_dates, TimeUnit unit);

}  // namespace trilith
