// The values between reading and sorting, as a checkpoint keeps them.
#pragma once

#include "prepare/checkpoint/checkpoint.h"
#include "prepare/rank_vertices.h"
#include "storage/workspace.h"

namespace trilith {

/// What is still needed of numbered rows when they are gone.
struct RowFacts {
    uint64_t rows = 0;
    uint64_t declarations = 0;
    uint8_t value_flags = 0;
    TimeRange times = {};
};
RowFacts facts_of(const NumberedRows& numbered);

/// Only rows that went through a dictionary are worth storing a second time.
void store_numbered(Checkpoint& checkpoint, const NumberedRows& numbered, const WorkPhase& phase);
/// Nothing if none are stored. Unless the rows are wanted, it gives only the ids.
std::optional<NumberedRows> load_numbered(Checkpoint& checkpoint, const Attributes& attributes,
                                          bool wants_rows, Workspace& workspace);

/// A stretch of the stored rows, with ordinals for their ends. Its declared vertices are only
/// counted, in `declarations`, and have no loops among the rows.
NumberedRows load_some_rows(Checkpoint& checkpoint, Shard stretch, const Attributes& attributes,
                            const WorkPhase& phase);

struct CountedDegrees {
    RowFacts facts;
    std::vector<SampledRow> sample;
    UnorderedIds ids;
};
void store_degrees(Checkpoint& checkpoint, const CountedDegrees& counted);
/// `ids` are those of the numbered rows.
std::optional<CountedDegrees> load_degrees(Checkpoint& checkpoint, const std::optional<Ids>& ids,
                                           Pages& pages);

}  // namespace trilith
