// What is made of timed triangles: counts and rows.
#pragma once

#include "analysis/measure/credits.h"
#include "analysis/timed/timed_query.h"
#include "io/write/rows.h"

namespace trilith {

/// By type; those that are not wanted are 0. Throws an InputError for a sum beyond 64 bits.
std::array<uint64_t, kTimedTypeNames.size()> count_timed(const TimedQuery& query,
                                                         const WorkPhase& phase,
                                                         const Credit& credit = nullptr);

using TakeRankedRow = std::function<void(unsigned thread, const RankedRow& row)>;
void list_timed(const TimedQuery& query, const WorkPhase& phase, const TakeRankedRow& take);

void write_timed_rows(const TimedQuery& query, Rows& rows, const WorkPhase& phase);

}  // namespace trilith
