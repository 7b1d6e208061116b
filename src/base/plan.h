// The planner. It sets aside what the process needs to exist, and divides the rest among the needs
// that a stage states. What those needs are is written beside each stage's own structs.
#pragma once

#include <array>
#include <optional>
#include <span>

#include "base/types.h"
#include "trilith/settings.h"

namespace trilith {

/// Tests shrink these, so that small graphs take the paths of huge ones.
struct Tuning {
    std::optional<size_t> usable_bytes;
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
    /// With `usable_bytes`: what the tables of scratch space may take.
    size_t table_bytes = SIZE_MAX;
    /// The most places in the lists of a truss that are numbered in 32 bits.
    uint64_t most_narrow_places = UINT32_MAX;
    /// The rows or ids that keep one more thread busy. With `usable_bytes` it is 1 unless given,
    /// since tests want many threads on few items.
    std::optional<uint64_t> items_per_thread;
};

struct ProcessPlan {
    unsigned threads;
    size_t usable_bytes;
    size_t pool_bytes;   ///< The part of `usable_bytes` that stands in for the scratch disk.
    size_t table_bytes;  ///< Beside `usable_bytes`, for the tables of scratch pages.
};
ProcessPlan plan_process(const Settings& settings, const Tuning& tuning);

/// A budget under which each step gets at least `step_bytes`, on any number of threads.
uint64_t budget_that_gives(uint64_t step_bytes, uint64_t host_bytes);

uint64_t budget_with_tables_of(uint64_t bytes);

/// What one part of a step can use.
struct Need {
    unsigned weight = 1;  ///< Its claim on the memory, beside the other parts'.
    size_t least = 0;
    size_t most = SIZE_MAX;
};

void divide_into(size_t bytes, std::span<const Need> needs, std::span<size_t> shares);

/// Shares by weight, each between its least and its most. They add up to more than `bytes` only if
/// the least amounts do.
template <class... Needs>
std::array<size_t, sizeof...(Needs)> divide(size_t bytes, const Needs&... needs) {
    std::array<size_t, sizeof...(Needs)> shares{};
    divide_into(bytes, std::array<Need, sizeof...(Needs)>{needs...}, shares);
    return shares;
}

/// Larger reads would leave the processor's cache.
inline constexpr size_t kCachedBatchBytes = 256 * kKiB;

/// What one thread reads from scratch space at a time, in a step that has `bytes`.
size_t plan_batch(size_t bytes, unsigned threads, size_t most = kCachedBatchBytes);

}  // namespace trilith
