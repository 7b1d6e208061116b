// How dealing divides the memory of a chunk, which it has since none is loaded.
#pragma once

#include "listing/list_plan.h"

namespace trilith {

struct DealPlan {
    /// Each has a buffer for every chunk, so there are fewer where more would multiply the passes.
    Threads threads;
    BandLimits band;
    size_t chunks_at_once;
    size_t segment_bytes;
};

DealPlan plan_dealing(const ListPlan& listing, const GraphShape& graph, const Needs& needs,
                      size_t chunks, bool goes_to_disk);

}  // namespace trilith
