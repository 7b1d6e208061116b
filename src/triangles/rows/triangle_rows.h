// Writes the triangles of a graph without modules.
#pragma once

#include "graph/prepared_graph.h"
#include "io/write/rows.h"
#include "triangles/listing.h"
#include "triangles/rows/late_join.h"

namespace trilith {

/// The consumer of a LabellingSink that writes a row for each triangle.
struct FanRows {
    Rows* rows;

    static RowShape shape() { return {}; }

    template <class Third>
    void add_fan(unsigned thread, std::string_view u, std::string_view v, size_t count,
                 const Third& w, Payload /*none*/ = {}) const {
        rows->writer(thread).add_fan(u, v, count, w);
    }
    void add_narrow(unsigned thread, const NarrowFans& triangles) const {
        rows->writer(thread).add_narrow(triangles);
    }
    void flush() const { rows->flush(); }
    bool is_waited_for() const { return rows->are_waited_for(); }
};

void write_triangle_rows(const PreparedGraph& graph, Lister& lister, Shard shard, Rows& rows,
                         const WorkPhase& phase);

}  // namespace trilith
