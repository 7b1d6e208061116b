// What consumes the triangles of the chunk loop. The default one needs only their number.
#pragma once

#include "kernel/kernel.h"

namespace trilith {

struct Needs {
    Detail detail = Detail::kCount;
    /// Asks for counters beside the edges of blocks and, with kAllEdges, of chunks. The loop adds
    /// them up for each edge of G*.
    bool edge_counts = false;
    Overheads overheads;
};

class TriangleSink {
public:
    TriangleSink() = default;
    TriangleSink(const TriangleSink&) = delete;
    TriangleSink& operator=(const TriangleSink&) = delete;
    virtual ~TriangleSink() = default;

    virtual Needs needs() const { return {}; }

    // With no other thread running.
    virtual void begin_chunk(const Chunk& /*chunk*/) {}
    virtual void end_chunk() {}

    // On all threads. A block without triangles is not announced.
    virtual void begin_block(unsigned /*thread*/, const Block& /*block*/) {}
    virtual void take(unsigned /*thread*/, const Chunk& /*chunk*/, const Block& /*block*/,
                      const Matches& /*matches*/) {}
};

}  // namespace trilith
