// The planner: every rule that divides the memory budget among stages. Buffers of a fixed, small
// size are covered by the reserve that `plan_process` sets aside.
#pragma once

#include <optional>

#include "base/types.h"
#include "trilith/settings.h"

namespace trilith {

/// Tests shrink these, so that small graphs take the paths of huge ones.
struct Tuning {
    std::optional<size_t> usable_bytes;
    size_t page_bytes = kMiB;
    /// The text that a parser thread takes at a time.
    size_t text_block_bytes = 256 * kKiB;
    /// Applied to the first fingerprints of each round of twin merging, to force collisions.
    uint64_t fingerprint_mask = UINT64_MAX;
};

struct ProcessPlan {
    unsigned threads;
    size_t usable_bytes;
    size_t pool_bytes;  ///< The part of `usable_bytes` that stands in for the scratch disk.
};
ProcessPlan plan_process(const Settings& settings, const Tuning& tuning);

struct ReadPlan {
    unsigned threads;
    size_t block_bytes;
    size_t codec_bytes;
    size_t dictionary_bytes;
};
ReadPlan plan_reading(size_t bytes, unsigned threads, const Tuning& tuning);

/// What one thread reads from scratch space at a time.
size_t plan_batch(size_t bytes, unsigned threads);

struct SortPlan {
    size_t run_bytes;    ///< For all writers, and later for all windows on the runs.
    size_t slice_bytes;  ///< A merging thread has two of these.
    size_t fan_in;
    size_t window_bytes(size_t runs) const;
};
SortPlan plan_sort(size_t bytes, unsigned threads);

struct SumsPlan {
    bool in_memory;
    size_t adder_bytes;
    unsigned range_bits;
    size_t batch_bytes;
};
SumsPlan plan_sums(uint64_t size, size_t adding_bytes, size_t summing_bytes, unsigned threads);

struct RankPlan {
    unsigned range_bits;  ///< The id-to-rank table holds one range of ids at a time.
    size_t ranges;
    size_t batch_bytes;
    unsigned tallies;     ///< The threads that count degrees in a byte array of their own.
    size_t bucket_bytes;  ///< For one thread's writer.
    size_t sort_bytes;
};
RankPlan plan_ranking(size_t bytes, unsigned threads, uint64_t ids);

/// What the consumer of triangles keeps beside each chunk and each block.
struct Overheads {
    size_t per_chunk_edge = 0;
    size_t per_pivot = 0;
    size_t per_block_edge = 0;
    size_t per_cone = 0;
};
struct ListPlan {
    size_t block_edges;
    size_t block_cones;
    size_t visits;   ///< That a kernel may group at a time.
    size_t hubs;     ///< Ranks below this get marks of their own.
    size_t matches;  ///< That are handed on at a time.
    size_t chunk_bytes;
    size_t edge_bytes;   ///< What a chunk pays for an edge,
    size_t pivot_bytes;  ///< and for a pivot.
};
struct GraphShape {
    uint64_t vertices;
    uint64_t edges;
    size_t longest_list;
};
ListPlan plan_listing(size_t bytes, unsigned threads, const GraphShape& graph,
                      const Overheads& overheads);
/// With this much, the whole graph is one chunk.
uint64_t bytes_for_one_chunk(const GraphShape& graph);

/// Whether a table with an entry for every vertex stays in memory while chunks come and go.
bool keeps_resident(uint64_t table_bytes, size_t bytes);

struct OutputPlan {
    size_t buffer_bytes;  ///< For each thread.
    size_t cache_bytes;   ///< For each thread's random reads.
    size_t sort_bytes;
    size_t query_bytes;  ///< What is left for finding the rows.
};
/// A thread's share of the destination takes `destination_bytes`.
OutputPlan plan_output(size_t bytes, unsigned threads, size_t destination_bytes, bool sorted);

/// What a modular decomposition in memory takes; more than any budget if its indices would
/// overflow.
uint64_t bytes_to_decompose(const GraphShape& graph);

}  // namespace trilith
