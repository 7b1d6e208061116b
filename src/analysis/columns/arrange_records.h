// Puts records, which lie as they were read, in the order of the graph. The graph's kept columns
// must have their types.
#pragma once

#include "graph/prepared_graph.h"
#include "storage/work_phase.h"

namespace trilith {

/// For a graph that has just been oriented with the numbers of `records` for values. Events keep
/// those numbers. The records of an arc are folded into one, for which it needs its ids.
void give_edges_records(PreparedGraph& graph, const Records& records, Fold fold,
                        const WorkPhase& phase);

/// A vertex gets the record that its id has in `listed`. Returns how many got one.
uint64_t give_vertices_records(PreparedGraph& graph, const Ids& listed, const Records& records,
                               const WorkPhase& phase);

/// Gives the records of events their order, as a prepared file needs.
void arrange_event_records(PreparedGraph& graph, const WorkPhase& phase);

/// Leaves only the columns that are shown. The records must have been arranged.
void drop_hidden_columns(KeptCells& kept, Pages& pages);

}  // namespace trilith
