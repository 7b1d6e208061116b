// Finds the triangles among lists of events in memory.
#pragma once

#include "analysis/timed/slices.h"

namespace trilith {

class alignas(kCacheLine) TimedKernel {
public:
    static constexpr size_t kMostMarks = 16 * kKiB;

    /// `marks` is a power of two.
    TimedKernel(const TimedQuery& query, TimedSink& sink, const WorkPhase& phase, size_t marks)
        : query_(&query),
          sink_(&sink),
          monitor_(&phase.monitor()),
          shards_by_cone_(shards_by_cone(query)),
          marks_(phase.budget(), marks) {}

    /// Takes (u, v) from `visiting`, (u, w) from `closing`, which has the same cones, and (v, w)
    /// from `chunk`.
    void run(unsigned thread, const EventSlice& slice, const EventLists& visiting,
             const EventLists& closing, const EventLists& chunk);

    bool is_in_shard(Rank cone) const {
        return !shards_by_cone_ || scramble(cone) % query_->shard.count == query_->shard.index;
    }
    /// Gives it to the sink, unless it is plain that the query wants none of its triples.
    template <class Source>
    void offer(unsigned thread, const EventTriangle<Source>& triangle) const;

private:
    void mark(const Rank* targets, uint32_t first, uint32_t end);

    const TimedQuery* query_;
    TimedSink* sink_;
    const Monitor* monitor_;
    bool shards_by_cone_;
    // By the low bits of a target of the cone: one more than its edge, or kSeveral.
    Buffer<uint32_t> marks_;
};

}  // namespace trilith
