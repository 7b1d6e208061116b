#include "output/triangle_rows.h"

#include "output/labelling_sink.h"

namespace trilith {

void write_triangle_rows(const PreparedGraph& graph, Lister& lister, Shard shard, Rows& rows,
                         size_t bytes) {
    lister.workspace().monitor().begin("list");
    LabellingSink sink(lister.workspace(), graph.lists, graph.ids, rows.format(), bytes,
                       FanRows{&rows});
    lister.run(graph.lists, sink.bytes_left(), sink, shard);
}

}  // namespace trilith
