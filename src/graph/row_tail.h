// What an edge row carries beside its ends, from a reader to the sort: its direction, its value and
// its time.
#pragma once

#include "runtime/types.h"

namespace trilith {

/// The arcs of an edge, from its first end to its second and back.
inline constexpr uint8_t kForward = 1;
inline constexpr uint8_t kBackward = 2;
inline constexpr uint8_t kBothWays = kForward | kBackward;

/// Turns the arcs among `flags` round.
constexpr uint8_t reversed(uint8_t flags) {
    return static_cast<uint8_t>((flags & ~kBothWays) | (flags & kForward) << 1 |
                                (flags & kBackward) >> 1);
}

struct [[gnu::packed]] RowTail {
    // A value with none of these is a whole number below 2^63.
    static constexpr uint8_t kNegative = 4;
    static constexpr uint8_t kHuge = 8;
    static constexpr uint8_t kReal = 16;
    // Two bits say how often the unit of the time is divided by a thousand.
    static constexpr uint8_t kThousandths = 32;
    static constexpr uint8_t kDate = 128;
    static constexpr uint8_t kOfTime = 3 * kThousandths | kDate;

    uint8_t flags = kForward;
    uint64_t value = 0;  ///< The bits of an integer or a double.
    int64_t time = 0;
};

/// A null array of tails stands for arcs that go forward, with no value.
inline RowTail tail_at(const RowTail* tails, size_t i) {
    return tails != nullptr ? tails[i] : RowTail{};
}
inline const RowTail* tails_from(const RowTail* tails, size_t i) {
    return tails != nullptr ? tails + i : nullptr;
}

/// How the values of an edge that is given several times become one.
enum class Fold { kSame, kSum, kMin, kMax, kCount };

/// What numeric times count. The numbers are part of the prepared format.
enum class TimeUnit : uint8_t { kUnknown, kSeconds, kMilliseconds, kMicroseconds, kNanoseconds };

/// What is kept of the rows of one graph.
struct Attributes {
    bool is_directed = false;
    bool reads_values = false;
    Fold fold = Fold::kSame;
    bool has_times = false;
    TimeUnit time_unit = TimeUnit::kUnknown;

    /// The value of a row is the number of its record.
    bool has_records = false;

    /// The sort then counts the rows of each arc, and leaves folding them for later.
    Attributes with_records() const {
        return {is_directed, true,      has_times ? Fold::kSame : Fold::kCount,
                has_times,   time_unit, true};
    }

    bool has_values() const { return reads_values || fold == Fold::kCount; }
    bool any() const { return is_directed || has_values(); }
    /// Only this much of a tail is stored.
    size_t tail_bytes() const {
        if (has_times) return sizeof(RowTail);
        return has_records || (reads_values && fold != Fold::kCount) ? offsetof(RowTail, time)
               : is_directed                                         ? 1
                                                                     : 0;
    }
};

}  // namespace trilith
