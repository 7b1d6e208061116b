// Plans a query: in which parts its triangles are listed, and how the memory is shared between the
// chunk loop and the sink. A sink is told its share, and knows nothing of chunks.
#pragma once

#include "listing/listing.h"

namespace trilith {

/// What a sink may take. Its labels all stay in memory if they fit `resident_bytes`.
struct SinkShare {
    size_t bytes;
    size_t resident_bytes;
};

/// A query whose sink needs the ids of each triangle.
struct LabelledQuery {
    const OrientedGraph& lists;
    const Ids& ids;
    Shard shard;
    /// How many rows a reader may take. It is 0 if only a total comes of the query.
    uint64_t most_rows = 0;
    /// What chunks and blocks hold beside each edge.
    size_t cell_bytes = 0;
};

struct QueryPart {
    OrientedGraph lists;
    Ids ids;
    Scope scope;
    SinkShare share;
};

/// The parts together have each triangle of the shard once.
std::vector<QueryPart> plan_query(const LabelledQuery& query, Workspace& workspace, size_t bytes);

/// `make_sink(part)` gives a TriangleSink with `held_bytes()`. The chunk loop gets the rest.
template <class MakeSink>
void run_query(const LabelledQuery& query, Lister& lister, size_t bytes,
               const MakeSink& make_sink) {
    for (const QueryPart& part : plan_query(query, lister.workspace(), bytes)) {
        auto sink = make_sink(part);
        lister.run(part.lists, less(part.share.bytes, sink.held_bytes()), sink, part.scope);
    }
}

/// What a sink that adds up triangles by vertex or by edge may keep resident.
size_t resident_bytes_for_sums(const OrientedGraph& lists, size_t bytes);

}  // namespace trilith
