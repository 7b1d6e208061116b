// How dealing divides its memory. It has that of a chunk, since no chunk is loaded meanwhile.
#pragma once

#include "triangles/list_plan.h"

namespace trilith {

struct DealPlan {
    /// Each thread has a buffer for every chunk, so fewer are used where more would multiply the
    /// passes.
    Threads threads;
    BandLimits band;
    size_t chunks_at_once;
    size_t writer_bytes;
    size_t segment_bytes;
    size_t longest_record;
    /// What a thread cannot do without.
    size_t least_bytes;
};

DealPlan plan_dealing(const ListPlan& listing, const GraphShape& graph, const Needs& needs,
                      size_t chunks, bool goes_to_disk);

}  // namespace trilith
