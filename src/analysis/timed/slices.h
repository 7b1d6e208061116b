// Cuts a graph's events into slices of time.
#pragma once

#include "analysis/timed/timed_query.h"

namespace trilith {

/// The events [own, end), and from `first` on those of the window before. No two slices share a
/// time.
struct EventSlice {
    uint64_t first;
    uint64_t own;
    uint64_t end;
    uint64_t first_own_time;  ///< From the graph's first.

    uint64_t size() const { return end - first; }
};

/// Shards of a long window would each need most events, so they split the cones instead.
bool shards_by_cone(const TimedQuery& query);

class SliceCutter {
public:
    /// Where the window allows, a slice has at most `small` events.
    SliceCutter(const TimedQuery& query, size_t small);

    uint64_t origin() const { return origin_; }
    uint64_t events_left() const { return end_ - next_; }
    EventSlice cut();

private:
    uint64_t time_at(uint64_t index) { return times_[index] - origin_; }
    /// The first event from `from` on that is not before `time`.
    uint64_t seek(uint64_t from, uint128_t time);

    uint64_t size_;
    uint64_t window_;
    size_t small_;
    ColumnReader<uint64_t> times_;
    uint64_t origin_;
    uint64_t first_ = 0;
    uint64_t next_;
    uint64_t end_;
};

}  // namespace trilith
