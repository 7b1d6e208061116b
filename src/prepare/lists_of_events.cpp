#include "prepare/lists_of_events.h"

#include "prepare/edge_sorter.h"

namespace trilith {

void add_lists_of_events(PreparedGraph& graph, Workspace& workspace) {
    const auto sort = [&](const auto& keys, const AddKeys<uint64_t>& add_keys,
                          const WorkPhase& phase) {
        const uint64_t events = graph.events->size();
        const auto sorter = sorter_for(keys, events, {}, workspace.sorts_by_stxxl(), phase);
        add_keys(sorter.inlet);
        phase.monitor().begin("merge", events);
        PreparedGraph sorted =
            keys.write_lists(sorter.drain, events, {0, narrow(graph.totals.vertices)}, phase);
        sorted.totals.edges = sorted.lists.edges();
        return sorted;
    };
    add_lists_of_events(graph, workspace, sort);
}

}  // namespace trilith
