// Writes the triangles that use an edge of a quotient graph: those across three members, and those
// with an edge inside one member and a leaf of its neighbour.
#pragma once

#include "analysis/modules/expander.h"
#include "triangles/listing.h"

namespace trilith {

struct QuotientQuery {
    const PreparedGraph& graph;
    Lister& lister;
    Shard shard;
    Rows& rows;
    const WorkPhase& phase;
};

/// Each member is one 32-bit token, which is joined like the id of a plain graph. It is false, and
/// writes nothing, if the ids are wider or the members of several leaves do not fit in memory.
bool write_by_tokens(const QuotientQuery& query);

/// Each member is named by the labels of its leaves. It serves any ids and any budget.
void write_by_names(const QuotientQuery& query, std::vector<Expander>& expanders);

}  // namespace trilith
