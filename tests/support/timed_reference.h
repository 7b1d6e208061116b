// Random events, and their timed triangles by a program that tries every triple.
#pragma once

#include "support/reference.h"

namespace trilith::test {

struct TimedRow {
    Triangle ids;
    size_t type;
    std::array<int64_t, 3> times;
    std::array<int64_t, 3> values;

    auto tied() const { return std::tie(ids, type, times, values); }
    bool operator==(const TimedRow&) const = default;
    bool operator<(const TimedRow& other) const { return tied() < other.tied(); }
};

using Payments = std::vector<TimedEdge<Id>>;

/// Sorted. The values must be signed integers.
std::vector<TimedRow> every_timed_triangle(const Payments& events, int64_t window, bool directed);
Payments random_payments(Random& random);

/// Timed triangles have no kernel or strategy, and those of a list cannot always be dealt.
Settings tiny_settings_for(bool is_timed, Random& random);

}  // namespace trilith::test
