#include "triangles/list_plan.h"

namespace trilith {
namespace {

constexpr size_t kLeastUsefulEdges = 64 * kKiB;
constexpr size_t kEdgesPerCone = 16;
constexpr size_t kLeastUsefulCones = 4 * kColumnBlock;
// Shorter lists are compared faster than they are grouped.
constexpr size_t kLeastListForHubs = 64;
constexpr size_t kMostMatches = 1024;

// Small blocks stay in the processor's cache. Large ones repay the marking of long lists, and a
// larger graph has more of those. Places in a block have 32 bits.
size_t most_useful_edges(const GraphShape& graph) {
    return std::clamp<size_t>(graph.edges / 32, 4 * kMiB, 256 * kMiB);
}

// Later ranks have too few visits in a block to be worth grouping.
size_t most_hubs(const GraphShape& graph, size_t block_edges) {
    return std::min(std::max(size_t{1} << 18, block_edges / 16), graph.vertices);
}

size_t bytes_per_id(const Needs& needs) {
    return needs.note == Note::kId ? IdTable::bytes_per_id(*needs.ids) : 0;
}

size_t bytes_per_name(const Needs& needs) {
    return needs.note == Note::kId && needs.ids->are_names ? needs.ids->average_bytes() + 1 : 0;
}

// What one thread's block takes for each thing in it.
struct BlockCosts {
    BlockCosts(const GraphShape& graph, const KernelType& kernel, const Needs& needs)
        : list(graph.longest_list + 1),
          counter(needs.counters ? needs.counter_bytes() : 0),
          // A dealt block has a second on its way from the disk.
          per_edge(2 * (sizeof(Rank) + needs.columns.cell_bytes()) + counter +
                   kernel.per_block_edge),
          per_cone(sizeof(Cone) + sizeof(uint32_t) + bytes_per_id(needs) + bytes_per_name(needs)),
          for_lists(list * (Matches::kBytesPerListEntry + kernel.per_list_entry)) {}

    size_t least_worker() const { return list * per_edge + for_lists + per_cone; }

    size_t list;
    size_t counter;
    size_t per_edge;
    size_t per_cone;
    size_t for_lists;
};

// No table of bands is larger than this, with room for the vector's growth.
size_t table_bytes(const GraphShape& graph, const BandLimits& block) {
    return 4 * (graph.edges / block.edges + graph.vertices / block.lists + 1) * sizeof(Position);
}

ListPlan plan_on(Threads threads, size_t bytes, const GraphShape& graph, const KernelType& kernel,
                 const Needs& needs, size_t least_chunk) {
    const BlockCosts costs(graph, kernel, needs);
    const size_t list = costs.list;
    const size_t one_chunk = bytes_for_one_chunk(graph) / 2;
    // Each block marks the hubs' lists anew. Where those are long, that outweighs further scans.
    const size_t for_blocks = list > kLeastListForLargeBlocks ? bytes / 9 * 5 : bytes / 3;
    const size_t share =
        std::min(std::max(for_blocks, less(bytes, one_chunk) / 2), bytes - least_chunk) / threads;
    const size_t useful_edges =
        std::min(std::max(std::clamp(16 * list * std::min(list, kMiB), kLeastUsefulEdges,
                                     most_useful_edges(graph)),
                          graph.edges / kUsualBands),
                 graph.edges + list);
    const size_t useful_cones = std::min(
        std::max({useful_edges / kEdgesPerCone, kLeastUsefulCones, graph.vertices / kUsualBands}),
        graph.vertices + 1);
    // Long lists must not leave a block so few cones that its table has an entry for each vertex.
    const size_t least_cones = std::min(graph.vertices / kUsualBands + 1, kColumnBlock);
    const size_t useful_hubs = list > kLeastListForHubs ? most_hubs(graph, useful_edges) : 0;
    const auto [edge_bytes, cone_bytes, hub_bytes, match_bytes] =
        divide(less(share, costs.for_lists),
               Need{24, list * costs.per_edge, useful_edges * costs.per_edge},
               Need{4, least_cones * costs.per_cone, useful_cones * costs.per_cone},
               Need{4, 0, useful_hubs * kernel.per_hub},
               Need{1, Matches::kBytesPerMatch, kMostMatches * Matches::kBytesPerMatch});
    const size_t edges = edge_bytes / costs.per_edge;
    const size_t cones = cone_bytes / costs.per_cone;

    ListPlan plan{};
    plan.threads = threads;
    plan.bytes = bytes;
    plan.kernel = {
        edges, graph.longest_list,
        std::min(hub_bytes / std::max<size_t>(kernel.per_hub, 1), most_hubs(graph, edges))};
    plan.edges_per_thread = edges;
    // A count keeps cones packed, which is several times denser than a block.
    if (needs.detail == Detail::kCount && plan.kernel.hubs > 0 && list <= kLongestKeptCone) {
        plan.kernel.block_edges =
            std::min(edges, std::max(2 * kLeastUsefulEdges, graph.edges / kUsualBands));
        plan.kernel.kept_bytes =
            std::min<size_t>((edges - plan.kernel.block_edges) * costs.per_edge, 2048 * kMiB);
    }
    plan.matches = match_bytes / Matches::kBytesPerMatch;
    plan.block = {.lists = cones,
                  .edges = plan.kernel.block_edges,
                  .bytes = cones * bytes_per_name(needs),
                  .ids = needs.ids};
    const size_t workers =
        (edge_bytes + cone_bytes + hub_bytes + match_bytes + costs.for_lists) * threads;
    plan.table_bytes = table_bytes(graph, plan.block);
    plan.chunk = {.lists = graph.vertices,
                  .edges = INT32_MAX,  // Its offsets have 32 bits.
                  .bytes = less(bytes, workers + plan.table_bytes),
                  .per_list = sizeof(uint32_t) + bytes_per_id(needs),
                  .per_edge = sizeof(Rank) + needs.chunk_columns().cell_bytes() +
                              (needs.chunk_counters ? needs.counter_bytes() : 0),
                  .ids = needs.ids};
    return plan;
}

}  // namespace

ListPlan plan_listing(const WorkPhase& phase, size_t bytes, const GraphShape& graph,
                      const KernelType& kernel, const Needs& needs) {
    // Up to this much can come from the reserve.
    constexpr size_t kMostLentBytes = 256 * kKiB;
    const auto refuse = [&](const std::string& what, uint64_t enough) {
        if (bytes >= kMostLentBytes) phase.monitor().fail_budget(what, enough);
        return plan_listing(phase, bytes + bytes / 4 + kCacheLine, graph, kernel, needs);
    };
    const size_t least_chunk = least_chunk_bytes(bytes) / 2;
    const Threads allowed = phase.threads().at_most(needs.most_threads);
    const size_t least_worker = BlockCosts(graph, kernel, needs).least_worker();
    const size_t for_workers = bytes - least_chunk_bytes(bytes);
    if (least_worker > for_workers)
        return refuse(fmt::format("out-lists of {} edges", graph.longest_list), 8 * least_worker);
    // Fewer threads have larger blocks, and so a shorter table of them.
    const auto plan_with = [&](Threads threads, size_t wanted_chunk) {
        const size_t kept = std::max(least_chunk_bytes(bytes), wanted_chunk / 10 * 11);
        for (;; threads = threads.at_most(threads * 3 / 4)) {
            ListPlan plan = plan_on(threads, bytes, graph, kernel, needs, kept);
            if (threads == 1 || (plan.chunk.bytes >= std::max(least_chunk, wanted_chunk) &&
                                 plan.table_bytes <= bytes / 4))
                return plan;
        }
    };
    const Threads threads = allowed.at_most(for_workers / least_worker);
    ListPlan plan = plan_with(threads.at_most(2), 0);
    const size_t of_two = plan.chunk.bytes;
    if (of_two <= least_chunk)
        return refuse("a graph of this size", 8 * (plan.table_bytes + least_worker));
    // More threads must not double the number of chunks.
    const uint64_t whole = graph.vertices * plan.chunk.per_list + graph.edges * plan.chunk.per_edge;
    if (threads > 2) {
        const ListPlan of_more = plan_with(threads, std::min(of_two, whole) / 20 * 11);
        if (of_more.threads > 2) plan = of_more;
    }
    plan.chunk_bytes_on_two_threads = of_two;
    return plan;
}

std::optional<SharedBlocks> plan_shared_blocks(const ListPlan& plan, const GraphShape& graph,
                                               const KernelType& kernel, const Needs& needs) {
    // One thread groups a block, in about a sixth of its time, so fewer blocks would leave threads
    // idle.
    constexpr size_t kMostPooled = 6;
    const size_t pooled = std::min(
        {kMostPooled, size_t{plan.threads} / 2, most_useful_edges(graph) / plan.edges_per_thread});
    if (needs.detail != Detail::kCount || plan.kernel.hubs == 0 || pooled < 2) return std::nullopt;
    // A block that is not dealt has no second on its way.
    const size_t per_edge = BlockCosts(graph, kernel, needs).per_edge;
    const size_t edges = pooled * plan.edges_per_thread * per_edge / (per_edge - sizeof(Rank));
    const size_t hubs = std::min(pooled * plan.kernel.hubs * kernel.per_hub /
                                     (kernel.per_owned_hub + pooled * kernel.per_helped_hub),
                                 most_hubs(graph, edges));
    return SharedBlocks{
        narrow<unsigned>(plan.threads / pooled),
        {.lists = plan.block.lists * pooled, .edges = edges, .cuts = plan.block.cuts},
        {edges, graph.longest_list, hubs, true},
        {0, graph.longest_list, hubs, true}};
}

uint64_t bytes_for_one_chunk(const GraphShape& graph) {
    // As much again is left for blocks and for the sink.
    return 2 * (graph.edges * sizeof(Rank) + graph.vertices * sizeof(uint32_t));
}

}  // namespace trilith
