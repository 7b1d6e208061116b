#include "storage/sort/merge_plan.h"

#include <algorithm>

#include "storage/sort/runs.h"

namespace trilith {
namespace {

// Smaller blocks make slow transfers, and larger ones gain nothing.
constexpr size_t kLeastBlockBytes = 32 * kKiB;
constexpr size_t kMostBlockBytes = kMiB;

constexpr size_t bytes_for_blocks(size_t bytes) { return bytes / 4 * 3; }

}  // namespace

MergePlan plan_held_merge(size_t bytes, unsigned threads, size_t runs) {
    // Cutting a slice takes a step for each run, on one thread.
    const size_t least = std::max(128 * kKiB, runs * 4 * kKiB);
    // A larger slice would leave the processor's cache.
    const size_t most = std::max(512 * kKiB, least);
    // A pass that writes a longer run has two blocks of a slice's size for that.
    const size_t users = std::clamp<size_t>(bytes / 2 / least, 3, threads + size_t{2});
    const auto merging = narrow<unsigned>(std::min<size_t>(users - 1, threads));
    return {merging, std::min(bytes / 2 / (merging + 1), most), 0};
}

MergePlan plan_stored_merge(size_t bytes, unsigned threads, size_t runs, size_t per_run) {
    MergePlan plan = plan_held_merge(bytes - bytes_for_blocks(bytes), threads, runs);
    const size_t share = bytes_for_blocks(bytes) / std::max<size_t>(runs, 1);
    plan.block_bytes = std::min(less(share, per_run + kBlockAlignment) / 2, kMostBlockBytes);
    return plan;
}

size_t fan_in_for(size_t bytes, size_t per_run) {
    constexpr size_t kMostFanIn = 4096;
    return std::clamp<size_t>(
        bytes_for_blocks(bytes) / (2 * kLeastBlockBytes + kBlockAlignment + per_run), 3,
        kMostFanIn);
}

}  // namespace trilith
