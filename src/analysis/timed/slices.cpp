#include "analysis/timed/slices.h"

namespace trilith {

bool shards_by_cone(const TimedQuery& query) {
    const Column<uint64_t>& times = query.graph.events->times;
    return query.shard.count > 1 && times.size() > 0 &&
           query.window > (times.at(times.size() - 1) - times.at(0)) / query.shard.count;
}

SliceCutter::SliceCutter(const TimedQuery& query, size_t small)
    : size_(query.graph.events->size()),
      window_(query.window),
      small_(small),
      times_(query.graph.events->times, kSmallBufferBytes),
      origin_(size_ == 0 ? 0 : times_[0]),
      next_(query.first_event),
      end_(size_) {
    if (shards_by_cone(query)) return;
    const auto start_of = [&](uint64_t shard) {
        const auto index =
            query.first_event +
            static_cast<uint64_t>(uint128_t{size_ - query.first_event} * shard / query.shard.count);
        return index == size_ ? size_ : seek(0, time_at(index));
    };
    next_ = start_of(query.shard.index);
    end_ = start_of(query.shard.index + 1);
}

uint64_t SliceCutter::seek(uint64_t from, uint128_t time) {
    uint64_t step = 1;
    for (; from + step < size_ && time_at(from + step) < time; step *= 2) from += step;
    return first_failing(from, std::min(from + step, size_),
                         [&](uint64_t i) { return time_at(i) < time; });
}

EventSlice SliceCutter::cut() {
    // Longer slices meet more triangles in vain, and shorter ones sort more events twice.
    constexpr unsigned kOwnWindows = 4;
    const uint64_t own = next_;
    const uint64_t time = time_at(own);
    first_ = std::min(seek(first_, less(time, window_)), own);
    const uint64_t before = own - first_;
    uint64_t end = std::max(seek(own, time + uint128_t{kOwnWindows} * window_),
                            own + std::max(before, kColumnBlock));
    if (before <= small_ / 2) end = std::min(end, first_ + small_);
    end = end < end_ ? seek(own, time_at(end)) : end_;
    if (end == own) end = seek(own, uint128_t{time} + 1);
    if (end <= own || end > end_ || time > INT64_MAX)
        fail_damaged("input", "an event is out of place");
    next_ = end;
    return {first_, own, end, time};
}

}  // namespace trilith
