// The table of --vertex-table, as it was read.
#pragma once

#include "analysis/columns/wanted_columns.h"
#include "graph/ids.h"
#include "io/read/table/cell_records.h"
#include "storage/work_phase.h"

namespace trilith {

struct VertexTable {
    Ids ids;
    ReadRecords rows;
};

/// Nothing if the options name none. It takes those of `wanted` that it has.
std::optional<VertexTable> read_vertex_table(const InputOptions& options, WantedColumns& wanted,
                                             const WorkPhase& phase);

}  // namespace trilith
