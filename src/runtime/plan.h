// The plan of the whole process. It sets aside what the process needs to exist, and the rest is the
// Budget that the stages divide.
#pragma once

#include <array>
#include <optional>
#include <span>

#include "runtime/budget.h"
#include "runtime/types.h"
#include "trilith/settings.h"

namespace trilith {

/// Tests shrink these, so that small graphs take the paths of huge ones.
struct Tuning {
    /// The stages get no more than this.
    size_t usable_bytes = SIZE_MAX;
    /// For each thread: what its buffers may exceed their shares by, where those are less than a
    /// block or a list.
    size_t reserve_bytes = 256 * kKiB;
    /// Of scratch space. A multiple of 4 KiB.
    size_t page_bytes = kMiB;
    /// A table of this size is looked up at random within the processor's cache. A larger one
    /// measures several times as slow, so ranges are this size wherever their buckets fit.
    size_t processor_cache_bytes = 4 * kMiB;
    /// The text that a parser thread takes at a time.
    size_t text_block_bytes = 256 * kKiB;
    /// Applied to the first fingerprints of each round of twin merging, to force collisions.
    uint64_t fingerprint_mask = UINT64_MAX;
    /// Stands in for the free space of the scratch disks.
    std::optional<uint64_t> free_scratch_bytes;
    /// Stands in for the memory that the system has for its page cache.
    std::optional<uint64_t> cache_bytes;
    /// The tables of scratch space get no more than this.
    size_t table_bytes = SIZE_MAX;
    /// The most places in the lists of a truss that are numbered in 32 bits.
    uint64_t most_narrow_places = UINT32_MAX;
    /// The rows or ids that keep one more thread busy.
    uint64_t items_per_thread = 2 * kMiB;
    /// Reading runs a parser for each of these in its budget.
    size_t bytes_per_parser = 8 * kMiB;
    /// A checkpoint is not brought up to date for fewer bytes of input, or of sorted keys.
    uint64_t least_checkpoint_bytes = kMiB;
};

struct ProcessPlan {
    unsigned threads;
    Budget::Limits limits;
    size_t pool_bytes;   ///< The part of the usable bytes that stands in for the scratch disk.
    size_t table_bytes;  ///< Beside the usable bytes, for the tables of scratch pages.
};
ProcessPlan plan_process(const Settings& settings, const Tuning& tuning);

/// A budget under which each step gets at least `step_bytes`, on any number of threads.
uint64_t budget_that_gives(uint64_t step_bytes, uint64_t host_bytes);

uint64_t budget_with_tables_of(uint64_t bytes);

/// Larger reads would leave the processor's cache.
inline constexpr size_t kCachedBatchBytes = 256 * kKiB;

/// What one thread reads from scratch space at a time, in a step that has `bytes`.
size_t plan_batch(size_t bytes, unsigned threads, size_t most = kCachedBatchBytes);

}  // namespace trilith
