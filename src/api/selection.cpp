// Checks a Selection, and narrows a graph to it.
#include "analysis/choice/surroundings.h"
#include "analysis/choice/vertex_list.h"
#include "analysis/timed/window.h"
#include "api/state.h"

namespace trilith {
namespace {

TriadSet types_of(const Selection& selection) {
    return (selection.within ? timed_types_named : triads_named)(selection.types);
}

}  // namespace

void Graph::State::check_selection(const Selection& selection, Question::Kind kind) const {
    using enum Question::Kind;
    const PreparedGraph& graph = held.graph;
    const bool takes_triangles = kind == kTriangles || kind == kTypeHistogram;
    const Shard shard = selection.shard;
    if (!takes_triangles && (shard.index != 0 || shard.count != 1))
        throw UsageError("only triangles can be taken in shards");
    if (shard.index >= shard.count)
        throw UsageError(fmt::format("there is no shard {}/{}; they are numbered from 0 to N - 1",
                                     shard.index, shard.count));
    if (!takes_triangles && kind != kVertices &&
        (!selection.types.empty() || selection.within || selection.touching))
        throw UsageError("only triangles can be chosen by type, by time or by their vertices");
    types_of(selection);
    if ((kind == kTypeHistogram || !selection.types.empty()) && !graph.columns.is_directed)
        throw UsageError(
            "only the triangles of a directed graph have types; read or prepare its edges with "
            "--directed");
    if (!selection.within) return;
    if (!graph.events)
        throw UsageError(
            "--within needs the times of events; read or prepare the edges with --time COLUMN");
    Duration(*selection.within).ticks_of(*graph.events);
    check_method_for_window(kernel, strategy);
}

Graph::State::Chosen Graph::State::choose(const Selection& selection, Wanted wanted) {
    const bool keeps_modules = wanted != Wanted::kVertexRows && !selection.touching;
    HeldGraph& whole = selection.within ? held : keeps_modules ? listed() : plain();
    Chosen chosen{whole.graph, types_of(selection)};
    if (selection.within)
        chosen.window = Duration(*selection.within).ticks_of(whole.graph.events.value());
    if (wanted != Wanted::kCount || selection.touching) chosen.graph = whole.with_ids(workspace);
    if (!selection.touching) return chosen;
    chosen.touching = find_vertices(*selection.touching, chosen.graph.ids, workspace.begin_phase());
    if (selection.within) return chosen;
    chosen.graph = surroundings_of(*chosen.touching, whole.graph, workspace.begin_phase());
    if (wanted != Wanted::kVertexRows)
        chosen.graph.lists.choice = std::make_shared<OrientedGraph::Choice>(
            OrientedGraph::Choice{whole.graph.lists, chosen.touching});
    return chosen;
}

}  // namespace trilith
