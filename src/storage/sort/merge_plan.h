// How a merge divides its memory between the blocks of its runs and the slices of its threads.
#pragma once

#include "runtime/types.h"

namespace trilith {

/// Of a sorter's memory, the part that holds runs while they are formed. The rest is for slices.
constexpr size_t run_bytes_of(size_t bytes) { return bytes / 8 * 7; }

struct MergePlan {
    /// Fewer than there are, where that keeps a slice large beside the number of runs.
    unsigned threads;
    size_t slice_bytes;  ///< A thread has two of these.
    size_t block_bytes;  ///< A stored run has two of these.
};

/// For runs that lie in memory, beside which there are `bytes`.
MergePlan plan_held_merge(size_t bytes, unsigned threads, size_t runs);
/// Its slices are planned as for held runs. `per_run` bytes are kept beside the blocks of each run.
MergePlan plan_stored_merge(size_t bytes, unsigned threads, size_t runs, size_t per_run);
/// The most stored runs that one merge takes. It does not depend on the threads.
size_t fan_in_for(size_t bytes, size_t per_run);

}  // namespace trilith
