#include "prepare/edge_keys.h"

namespace trilith {

PreparedGraph PlainKeys::write_lists(KeySorter<Key>& sorter, size_t bytes, const Ranking& ranking,
                                     Workspace& workspace) {
    OrientedGraphWriter writer(workspace.pages(), ranking.rows);
    SortedSink<uint64_t> sink = writer.sink(workspace.threads());
    sink.prepare = [&](unsigned /*thread*/, auto edges) {
        workspace.monitor().advance(edges.size());
    };
    sorter.drain(bytes, sink);
    return {.lists = writer.finish(ranking.vertices)};
}

}  // namespace trilith
