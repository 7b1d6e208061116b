#include "output/triangle_rows.h"

#include "listing/costs.h"
#include "listing/opening.h"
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

}  // namespace

void write_triangle_rows(const PreparedGraph& graph, Lister& lister, Shard shard, Rows& rows,
                         size_t bytes) {
    Workspace& workspace = lister.workspace();
    workspace.monitor().begin("list");
    const size_t useful = useful_bytes(graph, workspace, bytes);
    list_with_opening(graph.lists, graph.ids, shard, workspace.tuning(), bytes,
                      [&](const OrientedGraph& lists, const Ids& ids, const Scope& scope) {
                          LabellingSink sink(workspace, lists, ids, rows.format(), useful,
                                             FanRows{&rows});
                          lister.run(lists, sink.bytes_left(), sink, scope);
                      });
}

}  // namespace trilith
