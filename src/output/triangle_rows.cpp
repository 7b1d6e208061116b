#include "output/triangle_rows.h"

#include "listing/costs.h"
#include "listing/shards.h"
#include "output/labelling_sink.h"

namespace trilith {
namespace {

// Where edges lead far, each row would miss the processor's cache in a table of all labels, and in
// one of all lists. Dealing, and joining narrow ids late, is then up to twice as fast, and rows
// come sooner. So the step takes less than it could, as long as the pool keeps what waits off the
// disk.
size_t useful_bytes(const PreparedGraph& graph, Workspace& workspace, size_t bytes) {
    constexpr size_t kBytesPerRank = 16;
    const size_t cached_bytes = workspace.tuning().processor_cache_bytes;
    const uint64_t whole = bytes_for_one_chunk(graph.lists.shape());
    const size_t enough = std::max(32 * cached_bytes * workspace.threads(), whole / 8);
    const bool takes_less = graph.ids.are_narrow() && enough < std::min(bytes, whole) &&
                            whole <= workspace.pages().pool_bytes() &&
                            most_edges_lead_far(graph.lists, cached_bytes / kBytesPerRank);
    return takes_less ? enough : bytes;
}

// Filling a large budget takes seconds, and a reader may want only a few rows. So the triangles
// among the first ranks, which need little memory, are written before the others.
Rank end_of_opening(const OrientedGraph& graph, Workspace& workspace, size_t bytes) {
    constexpr uint64_t kShare = 32;
    if (std::min<uint64_t>(bytes, bytes_for_one_chunk(graph.shape())) <
        128 * workspace.tuning().processor_cache_bytes)
        return 0;
    ColumnReader<uint64_t> offsets(graph.offsets);
    const uint64_t edges =
        std::min(graph.edges() / kShare, workspace.tuning().processor_cache_bytes);
    return narrow(first_failing(0, graph.vertices() / kShare,
                                [&](uint64_t rank) { return offsets[rank] < edges; }));
}

void write_within(const OrientedGraph& lists, const Ids& ids, const Scope& scope, Lister& lister,
                  Rows& rows, size_t bytes) {
    LabellingSink sink(lister.workspace(), lists, ids, rows.format(), bytes, FanRows{&rows});
    lister.run(lists, sink.bytes_left(), sink, scope);
}

}  // namespace

void write_triangle_rows(const PreparedGraph& graph, Lister& lister, Shard shard, Rows& rows,
                         size_t bytes) {
    Workspace& workspace = lister.workspace();
    workspace.monitor().begin("list");
    const RankRange pivots = pivots_of_shard(graph.lists, shard);
    Rank opened = end_of_opening(graph.lists, workspace, bytes);
    if (pivots.first >= std::min(opened, pivots.end)) opened = 0;
    if (opened > 0) {
        write_within(graph.lists.before(opened), graph.ids.before(opened),
                     {{pivots.first, std::min(pivots.end, opened)}}, lister, rows, bytes);
    }
    write_within(graph.lists, graph.ids, {pivots, opened}, lister, rows,
                 useful_bytes(graph, workspace, bytes));
}

}  // namespace trilith
