// The rows of a graph, with ordinals for their ends.
#pragma once

#include <memory>
#include <optional>

#include "graph/ids.h"
#include "io/read/table/cell_records.h"
#include "prepare/edge_rows.h"
#include "prepare/time_range.h"

namespace trilith {

struct NumberedRows {
    std::unique_ptr<EdgeRows> rows;
    uint64_t ordinals = 0;
    /// The id of each ordinal, unless the ordinals are the ids.
    std::optional<Ids> ids;
    /// The self-loops that only stand for a vertex without edges.
    uint64_t declarations = 0;
    Attributes attributes = {};
    /// The flags of all rows' tails, ORed together.
    uint8_t value_flags = 0;
    TimeScale time_scale = {};
    /// Set for rows that were read from an input. `time_scale` follows from it.
    TimeRange times = {};
    ReadRecords records = {};
};

}  // namespace trilith
