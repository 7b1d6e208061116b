// Runs a query into a destination, through the external sorter if its rows are to be sorted.
#pragma once

#include "output/rows.h"
#include "scratch/workspace.h"

namespace trilith {

/// Writes its rows, in any order, with the memory that the plan gives it.
using Query = std::function<void(Rows& rows, const OutputPlan& plan)>;

struct Emission {
    Destination destination;
    Table table;
    bool are_names;
    Selection selection;
};

/// Returns the number of rows written.
uint64_t emit(Workspace& workspace, size_t bytes, const Emission& emission, const Query& query);

}  // namespace trilith
