#include "triangles/rows/triangle_rows.h"

#include "triangles/rows/labelling_sink.h"

namespace trilith {

void write_triangle_rows(const PreparedGraph& graph, Lister& lister, Shard shard, Rows& rows,
                         const WorkPhase& phase) {
    phase.monitor().begin("list");
    run_labelled({graph.lists, graph.ids, shard, rows.most_rows()}, lister, phase, rows.format(),
                 FanRows{&rows});
}

}  // namespace trilith
