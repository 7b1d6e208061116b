// Finds the triangles among lists of events in memory.
#pragma once

#include "timed/slices.h"

namespace trilith {

class alignas(kCacheLine) TimedKernel {
public:
    static constexpr size_t kMostMarks = 16 * kKiB;

    /// `marks` is a power of two.
    TimedKernel(const TimedQuery& query, TimedSink& sink, const Budget& budget, size_t marks)
        : query_(&query),
          sink_(&sink),
          shards_by_cone_(shards_by_cone(query)),
          marks_(budget, marks) {}

    /// Takes (u, v) from `visiting`, (u, w) from `closing`, which has the same cones, and (v, w)
    /// from `chunk`.
    void run(unsigned thread, const EventSlice& slice, const EventLists& visiting,
             const EventLists& closing, const EventLists& chunk);

private:
    void mark(const Rank* targets, uint32_t first, uint32_t end);
    void offer(unsigned thread, const EventTriangle& triangle) const;

    const TimedQuery* query_;
    TimedSink* sink_;
    bool shards_by_cone_;
    // By the low bits of a target of the cone: one more than its edge, or kSeveral.
    Buffer<uint32_t> marks_;
};

}  // namespace trilith
