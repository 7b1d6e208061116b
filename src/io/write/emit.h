// Runs a query into a destination, through an external sorter if its rows are to be sorted.
#pragma once

#include "io/write/rows.h"
#include "storage/work_phase.h"

namespace trilith {

/// Writes its rows, in any order, with what the phase has left.
using Query = std::function<void(Rows& rows)>;

struct Emission {
    Destination destination;
    Table table;
    Selection selection;
    bool are_names;
    /// These two say how wide a sort key has to be.
    Id greatest_id;
    uint64_t greatest_count;
};

/// Returns the number of rows written.
uint64_t emit(const WorkPhase& phase, const Emission& emission, const Query& query);

}  // namespace trilith
