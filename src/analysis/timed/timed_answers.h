// What is made of timed triangles: counts, counts by vertex, and rows.
#pragma once

#include "analysis/measure/tally.h"
#include "analysis/timed/timed_query.h"
#include "io/write/rows.h"

namespace trilith {

/// By type; those that are not wanted are 0. Both throw an InputError for a sum beyond 64 bits.
std::array<uint64_t, kTimedTypeNames.size()> count_timed(const TimedQuery& query,
                                                         const WorkPhase& phase);
VertexTally tally_timed_vertices(const TimedQuery& query, const WorkPhase& phase);

void write_timed_rows(const TimedQuery& query, Rows& rows, const WorkPhase& phase);

}  // namespace trilith
