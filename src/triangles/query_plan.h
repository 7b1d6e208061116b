// Plans a query: in which parts its triangles are listed, and how the memory is shared between the
// chunk loop and the sink. A sink is told its share, and knows nothing of chunks.
#pragma once

#include "triangles/listing.h"

namespace trilith {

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
    /// The sink's labels all stay in memory if they fit this.
    size_t resident_bytes;
    Rank most_resident = UINT32_MAX;
};

/// The parts together have each triangle of the shard once. It begins the listing.
std::vector<QueryPart> plan_query(const LabelledQuery& query, const Lister& lister,
                                  const WorkPhase& phase);

/// How many labels are worth keeping in memory when the rows are listed in that many shares, each
/// of which spells its labels anew. It is never more than half of them.
Rank labels_worth_keeping(const OrientedGraph& lists, uint64_t shares);

/// Filling a large budget would take longer than finding a few rows.
size_t bytes_worth_using(const LabelledQuery& query, size_t bytes);

/// What a sink that adds up triangles by vertex or by edge may keep resident.
size_t resident_bytes_for_sums(const OrientedGraph& lists, size_t bytes);

}  // namespace trilith
