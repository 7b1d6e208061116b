// Turns edge rows into G* with one external sort. Each stage leaves a value for the next:
//
//     numbered rows -> rows by range -> ranks -> runs -> G*
#pragma once

#include "graph/prepared_graph.h"
#include "prepare/rank_vertices.h"
#include "scratch/workspace.h"

namespace trilith {

struct Orientation {
    PreparedGraph graph;  ///< Without its ids.
    UnorderedIds ids;
};

Orientation orient(NumberedRows rows, Workspace& workspace);

}  // namespace trilith
