#include "listing/scan.h"

#include "kernel/vector_ops.h"
#include "listing/edge_counts.h"

namespace trilith {

std::vector<ChunkBounds> cut_into_chunks(const OrientedGraph& graph, const ListPlan& plan,
                                         RankRange pivots) {
    ColumnReader<uint64_t> offsets(graph.offsets);
    std::vector<ChunkBounds> chunks;
    const uint64_t last_edge = offsets[pivots.end];
    for (Position from{pivots.first, offsets[pivots.first]}; from.edge < last_edge;) {
        // Skips the lists that are done or empty.
        from.vertex = first_failing(from.vertex, pivots.end - 1, [&](uint64_t vertex) {
            return offsets[vertex + 1] <= from.edge;
        });
        const auto room_for_edges = [&](uint64_t end) {
            const uint64_t lists = (end - from.vertex) * plan.pivot_bytes;
            return (plan.chunk_bytes - std::min(plan.chunk_bytes, lists)) / plan.edge_bytes;
        };
        // The last list is the first whose end would fill the chunk.
        const uint64_t end = first_failing(from.vertex + 1, pivots.end, [&](uint64_t vertex) {
            return offsets[vertex] - from.edge < room_for_edges(vertex + 1);
        });
        const Position to{end, std::min(offsets[end], from.edge + room_for_edges(end))};
        if (to.edge <= from.edge || to.edge > graph.edges()) fail_damaged(graph.source, "offsets");
        chunks.push_back({from, to});
        from = {end - 1, to.edge};
    }
    return chunks;
}

Column<uint32_t> run_scan(ChunkLoop& loop, RankRange pivots) {
    const OrientedGraph& graph = loop.graph();
    const ListPlan& plan = loop.plan();
    Workspace& workspace = loop.workspace();
    const unsigned threads = workspace.threads();

    const auto chunks = cut_into_chunks(graph, plan, pivots);
    const auto bands = cut_into_bands(graph, pivots.first, plan.block_cones, plan.block_edges);
    uint64_t edges_to_scan = 0;
    for (const auto& chunk : chunks)
        edges_to_scan += graph.edges() - bands[band_of(bands, chunk.from.vertex)].edge;
    workspace.monitor().begin("list", edges_to_scan);

    EdgeCounts counts(workspace.pages(), loop.needs().edge_counts ? graph.edges() : 0);
    auto blocks = one_per_thread<ListsBuffer>(threads, plan.block_cones, plan.block_edges);
    const auto cones = one_per_thread<Buffer<Cone>>(threads, plan.block_cones);
    for (const ChunkBounds& bounds : chunks) {
        if (loop.has_enough()) break;
        ListsBuffer buffer(bounds.to.vertex - bounds.from.vertex,
                           bounds.to.edge - bounds.from.edge);
        const Lists chunk = buffer.load(graph, bounds.from, bounds.to, threads);
        check_lists(graph, chunk, threads);

        const size_t first_band = band_of(bands, bounds.from.vertex);
        const auto scan_band = [&](unsigned thread, uint64_t task) {
            const size_t band = first_band + task;
            if (band + threads + 1 < bands.size()) {
                const Position from = bands[band + threads];
                const Position to = bands[band + threads + 1];
                graph.offsets.read_ahead(from.vertex, to.vertex - from.vertex);
                graph.targets.read_ahead(from.edge, to.edge - from.edge);
            }
            const Lists block = blocks[thread].load(graph, bands[band], bands[band + 1]);
            // Later scans read only what the first has checked.
            if (&bounds == chunks.data()) check_lists(graph, block);
            const auto reaching = find_cones(block, chunk.first, chunk.end, cones[thread].data());
            counts.absorb(block.first_edge, loop.process(thread, block.targets, reaching));
            workspace.monitor().advance(block.targets.size());
        };
        const auto chunk_counts = loop.run_chunk(chunk, bands.size() - 1 - first_band, scan_band);
        for_each_piece(threads, chunk_counts.size(), kMiB,
                       [&](unsigned, uint64_t first, size_t size) {
                           counts.absorb(chunk.first_edge + first, chunk_counts.slice(first, size));
                       });
    }
    return counts.column();
}

}  // namespace trilith
