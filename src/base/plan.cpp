#include "base/plan.h"

#include <algorithm>

#include "base/errors.h"

namespace trilith {
namespace {

size_t less(size_t bytes, size_t part) { return bytes - std::min(bytes, part); }

unsigned bits_within(size_t count) {
    return static_cast<unsigned>(std::bit_width(std::max<size_t>(count, 2))) - 1;
}

}  // namespace

ProcessPlan plan_process(const Settings& settings, const Tuning& tuning) {
    if (tuning.usable_bytes)
        return {settings.threads, *tuning.usable_bytes, *tuning.usable_bytes / 8};

    // Code, libraries and small buffers; stacks; and tables that grow with the scratch space.
    constexpr size_t kProgramBytes = 7 * kMiB;
    constexpr size_t kStackBytes = 384 * kKiB;
    constexpr size_t kLeastPerThread = 6 * kMiB;
    const size_t free = less(settings.memory - settings.memory / 64,
                             std::max<size_t>(kProgramBytes, settings.host_memory + 4 * kMiB));
    if (free < kLeastPerThread) fail_budget("what the process already holds");
    const auto threads =
        static_cast<unsigned>(std::min<size_t>(settings.threads, free / kLeastPerThread));
    const size_t usable = free - threads * kStackBytes;
    // A small budget is better spent on work than on holding a graph that will overflow it anyway.
    return {threads, usable, usable < 200 * kMiB ? usable / 8 : usable / 5 * 2};
}

ReadPlan plan_reading(size_t bytes, unsigned threads, const Tuning& tuning) {
    // A block may have to hold the longest line, and the sample is held beside the blocks.
    constexpr size_t kParserBytes = 1536 * kKiB;
    // Enough for the default and the best levels of zstd, and the default of xz.
    constexpr size_t kLeastCodecBytes = 9 * kMiB + 512 * kKiB;
    if (tuning.usable_bytes) return {threads, tuning.text_block_bytes, kLeastCodecBytes, bytes};

    const auto parsers =
        static_cast<unsigned>(std::clamp<size_t>(bytes / 6 / kParserBytes, 1, threads));
    const size_t codec = std::max({kLeastCodecBytes, std::min(bytes / 2, 136 * kMiB), bytes / 5});
    return {parsers, tuning.text_block_bytes, codec,
            less(bytes, codec + (parsers + 1) * kParserBytes)};
}

size_t plan_batch(size_t bytes, unsigned threads) {
    return std::min(bytes / 16 / threads, 256 * kKiB);
}

size_t SortPlan::window_bytes(size_t runs) const { return std::min(run_bytes / runs, kMiB); }

SortPlan plan_sort(size_t bytes, unsigned threads) {
    constexpr size_t kLeastWindowBytes = 64 * kKiB;
    const size_t slice = std::min(bytes / 16 / threads, 512 * kKiB);
    const size_t runs = bytes - 2 * slice * threads;
    return {runs, slice, std::clamp<size_t>(runs / kLeastWindowBytes, 3, 512)};
}

SumsPlan plan_sums(uint64_t size, size_t adding_bytes, size_t summing_bytes, unsigned threads) {
    const size_t array = size * sizeof(uint64_t);
    const bool in_memory = array <= std::min(adding_bytes / 8 * 7, summing_bytes);
    const size_t batch = plan_batch(summing_bytes, threads);
    // Ranges that fit the processor's cache are faster, as long as they are not too many.
    const size_t wanted = std::max(4 * kMiB, array / 32);
    const size_t range = std::min(wanted, summing_bytes - batch * threads) / sizeof(uint64_t);
    return {in_memory, (in_memory ? adding_bytes - array : adding_bytes) / threads,
            std::min(bits_within(range), 32U), batch};
}

RankPlan plan_ranking(size_t bytes, unsigned threads, uint64_t ids) {
    const size_t batch = plan_batch(bytes, threads);
    const size_t whole = ids * sizeof(Rank);
    const bool fits = whole <= bytes / 2;
    const size_t wanted = std::max(4 * kMiB, whole / 32);
    const unsigned bits = fits ? 32 : bits_within(std::min(wanted, bytes / 2) / sizeof(Rank));
    const size_t range = fits ? ids : size_t{1} << bits;
    const size_t rest = bytes - range * sizeof(Rank) - batch * threads;
    return {bits,
            std::max<size_t>(1, divide_up(ids, uint64_t{1} << bits)),
            batch,
            low_half(std::min<size_t>(threads, rest / std::max<size_t>(range, 1))),
            rest / 2 / threads,
            rest};
}

ListPlan plan_listing(size_t bytes, unsigned threads, const GraphShape& graph,
                      const Overheads& overheads) {
    // Large blocks pay for marking a pivot's list, and large chunks save scans.
    const size_t share = bytes / 3 / threads;
    constexpr size_t kEdgesPerCone = 16;
    constexpr size_t kConeBytes = 56;
    constexpr size_t kHubBytes = 9;
    constexpr size_t kMatchBytes = 20;
    constexpr size_t kVisitBytes = 8;
    const size_t list = graph.longest_list + 1;

    ListPlan plan{};
    plan.hubs = std::min({share / 6 / kHubBytes, size_t{1} << 18, graph.vertices});
    plan.matches = std::clamp<size_t>(share / 32 / kMatchBytes, 1, 2048);
    const size_t fixed = plan.hubs * kHubBytes + plan.matches * kMatchBytes;
    const size_t per_edge = sizeof(Rank) + overheads.per_block_edge;
    const size_t per_cone = kConeBytes + overheads.per_cone;
    const size_t edges = (share - std::min(share, fixed)) /
                         (per_edge + kVisitBytes / 2 + per_cone / kEdgesPerCone + 1);
    // Every thread should get several blocks.
    const size_t fair = std::max<size_t>(graph.edges / (size_t{8} * threads), 16 * kKiB);
    plan.block_edges = std::max(list, std::min({edges, fair, 2 * kMiB}));
    plan.block_cones = std::max<size_t>(1, std::min(edges, plan.block_edges) / kEdgesPerCone);
    plan.visits = std::max(list, std::min(edges / 2, plan.block_edges));

    constexpr size_t kPerListEntry = 40;  // Matches, and the hash table of a named kernel.
    const size_t worker = fixed + plan.block_edges * per_edge + plan.block_cones * per_cone +
                          plan.visits * kVisitBytes + list * kPerListEntry;
    if (bytes >= kMiB && worker * threads > bytes / 4 * 3) {
        fail_budget(
            fmt::format("out-lists of {} edges on {} threads", graph.longest_list, threads));
    }
    plan.edge_bytes = sizeof(Rank) + overheads.per_chunk_edge;
    plan.pivot_bytes = sizeof(uint32_t) + overheads.per_pivot;
    // A chunk's offsets are 32-bit.
    plan.chunk_bytes = std::clamp(std::max(less(bytes, worker * threads), bytes / 4),
                                  2 * (plan.edge_bytes + plan.pivot_bytes), plan.edge_bytes << 31);
    return plan;
}

uint64_t bytes_for_one_chunk(const GraphShape& graph) {
    return (graph.edges + graph.vertices) * sizeof(Rank) * 2;
}

bool keeps_resident(uint64_t table_bytes, size_t bytes) {
    return table_bytes <= std::min<size_t>(bytes / 5 * 3, size_t{1} << 31);
}

OutputPlan plan_output(size_t bytes, unsigned threads, size_t destination_bytes, bool sorted) {
    constexpr size_t kLongestRowBytes = 160 * kKiB;
    const size_t buffer = std::min(bytes / 32 / threads, 256 * kKiB);
    const size_t cache = std::min(bytes / 32 / threads, 16 * kMiB);
    const size_t writers = (buffer + cache + destination_bytes + kLongestRowBytes) * threads;
    const size_t rest = std::max(less(bytes, writers), bytes / 4);
    const size_t sort = sorted ? rest / 5 * 2 : 0;
    return {buffer, cache, sort, rest - sort};
}

uint64_t bytes_to_decompose(const GraphShape& graph) {
    constexpr size_t kVertexBytes = 256;
    constexpr size_t kEdgeBytes = 34;
    if (std::max(graph.vertices, graph.edges) >> 30 != 0) return UINT64_MAX;
    return graph.vertices * kVertexBytes + graph.edges * kEdgeBytes;
}

}  // namespace trilith
