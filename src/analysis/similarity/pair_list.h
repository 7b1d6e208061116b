// Reads the pairs of vertices that a user asks about.
#pragma once

#include "graph/ids.h"
#include "io/read/table/host_table.h"
#include "storage/work_phase.h"
#include "trilith/rows.h"

namespace trilith {

struct StoredPairs {
    /// The two of each pair follow each other.
    Ids ids;
};

/// Those of `list`, and then of `table` unless that is null. `ids` are the graph's.
std::shared_ptr<const StoredPairs> read_pairs(const PairList& list, HostTable* table,
                                              const Ids& ids, const WorkPhase& phase);

}  // namespace trilith
