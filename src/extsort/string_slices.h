// Merges sorted runs of string records on all threads. One thread at a time copies out a slice,
// which is the records up to some key, and then merges it while others take theirs.
#pragma once

#include "base/parallel.h"
#include "extsort/runs.h"
#include "extsort/string_record.h"

namespace trilith {

SortPlan plan_string_merge(size_t bytes, unsigned threads);

void merge_strings(std::span<StoredRun> runs, const SortPlan& plan, Threads threads,
                   const SortedSink<StringRecord>& sink);

}  // namespace trilith
