#include "listing/list_plan.h"

namespace trilith {
namespace {

// Small blocks stay in the processor's cache. Large ones repay the marking of long lists.
constexpr size_t kLeastUsefulEdges = 64 * kKiB;
constexpr size_t kMostUsefulEdges = 4 * kMiB;
constexpr size_t kEdgesPerCone = 16;
constexpr size_t kLeastUsefulCones = 4 * kColumnBlock;
// Shorter lists are compared faster than they are grouped.
constexpr size_t kLeastListForHubs = 64;
constexpr size_t kMostHubs = size_t{1} << 18;
constexpr size_t kMostMatches = 1024;

size_t bytes_per_id(const Needs& needs) {
    return needs.note == Note::kId ? IdTable::bytes_per_id(*needs.ids) : 0;
}

size_t bytes_per_name(const Needs& needs) {
    return needs.note == Note::kId && needs.ids->are_names ? needs.ids->average_bytes() + 1 : 0;
}

}  // namespace

ListPlan plan_listing(Workspace& workspace, size_t bytes, const GraphShape& graph,
                      const KernelType& kernel, const Needs& needs) {
    const size_t list = graph.longest_list + 1;
    const size_t counter = needs.counters ? sizeof(uint32_t) : 0;
    // A dealt block has a second on its way from the disk.
    const size_t per_edge = 2 * sizeof(Rank) + counter + kernel.per_block_edge;
    const size_t per_cone =
        sizeof(Cone) + sizeof(uint32_t) + bytes_per_id(needs) + bytes_per_name(needs);
    const size_t for_lists = list * (Matches::kBytesPerListEntry + kernel.per_list_entry);
    const size_t least_worker = list * per_edge + for_lists + per_cone;

    // Only tests have so little that not even one thread's least is worth refusing.
    const size_t for_workers = bytes - least_chunk_bytes(bytes);
    if (bytes >= kMiB && least_worker > for_workers) {
        workspace.monitor().fail_budget(fmt::format("out-lists of {} edges", graph.longest_list),
                                        8 * least_worker);
    }
    ListPlan plan{};
    plan.threads = bytes < kMiB ? workspace.threads()
                                : workspace.threads().at_most(for_workers / least_worker);

    const size_t one_chunk = bytes_for_one_chunk(graph) / 2;
    const size_t share =
        std::min(std::max(bytes / 3, less(bytes, one_chunk) / 2), for_workers) / plan.threads;
    const size_t useful_edges =
        std::min(std::clamp(16 * list * std::min(list, kMiB), kLeastUsefulEdges, kMostUsefulEdges),
                 graph.edges + list);
    const size_t useful_cones =
        std::min(std::max(useful_edges / kEdgesPerCone, kLeastUsefulCones), graph.vertices + 1);
    const size_t useful_hubs = list > kLeastListForHubs ? std::min(kMostHubs, graph.vertices) : 0;
    const auto [edge_bytes, cone_bytes, hub_bytes, match_bytes] =
        divide(less(share, for_lists), Need{24, list * per_edge, useful_edges * per_edge},
               Need{4, per_cone, useful_cones * per_cone}, Need{4, 0, useful_hubs * kernel.per_hub},
               Need{1, Matches::kBytesPerMatch, kMostMatches * Matches::kBytesPerMatch});
    const size_t cones = cone_bytes / per_cone;
    plan.kernel = {edge_bytes / per_edge, graph.longest_list,
                   hub_bytes / std::max<size_t>(kernel.per_hub, 1)};
    plan.matches = match_bytes / Matches::kBytesPerMatch;
    plan.block = {.lists = cones,
                  .edges = plan.kernel.block_edges,
                  .bytes = cones * bytes_per_name(needs),
                  .ids = needs.ids};

    const size_t workers =
        (edge_bytes + cone_bytes + hub_bytes + match_bytes + for_lists) * plan.threads;
    // No table of bands is longer than this, with room for the vector's growth.
    const size_t bands = 4 * (graph.edges / plan.block.edges + graph.vertices / cones + 1);
    const size_t table = bands * sizeof(Position);
    if (bytes >= kMiB && table > bytes / 8)
        workspace.monitor().fail_budget("a graph of this size", 64 * table);
    plan.chunk = {.lists = graph.vertices,
                  .edges = INT32_MAX,  // Its offsets have 32 bits.
                  .bytes = std::max(less(bytes, workers + table), least_chunk_bytes(bytes) / 2),
                  .per_list = sizeof(uint32_t) + bytes_per_id(needs),
                  .per_edge = sizeof(Rank) + (needs.detail == Detail::kAllEdges ? counter : 0),
                  .ids = needs.ids};
    return plan;
}

uint64_t bytes_for_one_chunk(const GraphShape& graph) {
    // As much again is left for blocks and for the sink.
    return 2 * (graph.edges * sizeof(Rank) + graph.vertices * sizeof(uint32_t));
}

}  // namespace trilith
