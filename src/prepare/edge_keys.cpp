#include "prepare/edge_keys.h"

namespace trilith {
namespace {

template <class Drain>
PreparedGraph write_drained(const Ranking& ranking, Workspace& workspace, const Drain& drain) {
    OrientedGraphWriter writer(workspace.pages(), ranking.rows);
    SortedSink<uint64_t> sink = writer.sink(workspace.threads());
    sink.prepare = [&](unsigned /*thread*/, auto edges) {
        workspace.monitor().advance(edges.size());
    };
    drain(sink);
    return {.lists = writer.finish(ranking.vertices)};
}

}  // namespace

PreparedGraph PlainKeys::write_lists(KeySorter<Key>& sorter, size_t bytes, const Ranking& ranking,
                                     Workspace& workspace) {
    return write_drained(ranking, workspace, [&](const auto& sink) { sorter.drain(bytes, sink); });
}

PreparedGraph PlainKeys::write_lists(EdgeBins& bins, size_t /*bytes*/, const Ranking& ranking,
                                     Workspace& workspace) {
    return write_drained(ranking, workspace, [&](const auto& sink) { bins.drain(sink); });
}

}  // namespace trilith
