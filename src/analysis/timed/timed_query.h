// Finds the triangles whose edges have events within a window of each other.
//
// Events are cut into slices of a few windows, each with the window before it. A triple belongs to
// the slice of its last event. One thread takes a small slice as a graph of its own. A large one is
// sorted by edge, and all threads run MGT's loop on it.
#pragma once

#include "analysis/timed/triples.h"
#include "graph/prepared_graph.h"
#include "graph/vertex_set.h"

namespace trilith {

struct TimedQuery {
    const PreparedGraph& graph;
    uint64_t window;  ///< In ticks.
    TriadSet types;
    Shard shard;
    const VertexSet* touching;  ///< Null for all triangles.
    /// Only triples whose last event is not before this one are wanted.
    uint64_t first_event = 0;
};

class TimedSink {
public:
    TimedSink() = default;
    TimedSink(const TimedSink&) = delete;
    TimedSink& operator=(const TimedSink&) = delete;
    virtual ~TimedSink() = default;

    virtual bool needs_values() const { return false; }
    /// On all threads. A triangle may come several times, with other triples each time.
    virtual void take(unsigned thread, const EventTriangle<HeldEvents>& triangle) = 0;
    virtual void take(unsigned thread, const EventTriangle<StoredEvents>& triangle) = 0;
    /// As for a TriangleSink, but in memory of its own.
    virtual bool is_full() const { return false; }
    virtual void catch_up() {}
};

void run_timed(const TimedQuery& query, TimedSink& sink, const WorkPhase& phase);

}  // namespace trilith
