#include "listing/listing.h"

#include "base/system.h"
#include "listing/grid.h"
#include "listing/sample.h"
#include "listing/scan.h"

namespace trilith {
namespace {

struct Strategy {
    std::string_view name;
};
constexpr auto kStrategies = std::to_array<Strategy>({{"auto"}, {"scan"}, {"grid"}});

// Compares the work that differs between the strategies, in nanoseconds of one thread.
bool grid_should_win(const ChunkLoop& loop, RankRange pivots) {
    constexpr double kScanEdge = 1.2;
    constexpr double kScanCone = 8;
    constexpr double kPartitionEdge = 12;
    constexpr double kGridWord = 16;
    constexpr double kDiskByte = 1;

    const OrientedGraph& graph = loop.graph();
    double scanned_edges = 0;
    double scanned_cones = 0;
    const auto chunks = cut_into_chunks(graph, loop.plan(), pivots);
    for (const ChunkBounds& chunk : chunks) {
        scanned_edges += static_cast<double>(graph.edges() - chunk.from.edge);
        scanned_cones += static_cast<double>(graph.vertices() - chunk.from.vertex);
    }
    if (chunks.size() < 4) return false;

    // Skip words can double the stripes, and their counters double them again.
    const uint64_t graph_bytes = graph.edges() * sizeof(Rank);
    const uint64_t scratch_bytes = graph_bytes * (loop.needs().edge_counts ? 5 : 2);
    if (scratch_bytes > loop.workspace().pages().free_disk_bytes()) return false;

    // Threads share the disk, and what the page cache holds never comes from it.
    const bool cached = graph_bytes + loop.plan().chunk_bytes < available_memory();
    const double disk_edge = cached ? 0 : kDiskByte * sizeof(Rank) * loop.workspace().threads();
    const auto edges = static_cast<double>(graph.edges());
    const double share = static_cast<double>(chunks.back().to.edge - chunks[0].from.edge) / edges;
    const double words =
        0.8 * share * edges * static_cast<double>(grid_columns(graph.shape(), loop.plan()));
    const double scan = scanned_edges * std::max(kScanEdge, disk_edge) + scanned_cones * kScanCone;
    const double grid =
        edges * (kPartitionEdge + 2 * disk_edge) + words * std::max(kGridWord, disk_edge);
    return grid < scan;
}

}  // namespace

Lister::Lister(Workspace& workspace, const Settings& settings)
    : workspace_(workspace),
      kernel_(find_kernel(settings.kernel)),
      wanted_(find_named(kStrategies, settings.strategy, "strategy").name) {}

ListingResult Lister::run(const OrientedGraph& graph, size_t bytes, TriangleSink& sink, Shard shard,
                          uint64_t enough) {
    workspace_.monitor().begin("list");
    workspace_.pages().trim();
    const RankRange pivots = pivots_of_shard(graph, shard);
    ChunkLoop loop(graph, workspace_, bytes, kernel_, sink, enough, chunks_);
    used_ = wanted_ != "auto" ? wanted_ : grid_should_win(loop, pivots) ? "grid" : "scan";
    if (pivots.first >= pivots.end) return {};
    auto edge_counts = used_ == "grid" ? run_grid(loop, pivots) : run_scan(loop, pivots);
    return {loop.triangles(), std::move(edge_counts)};
}

}  // namespace trilith
