// The communities of a graph whose every edge is in a triangle. They are numbered by falling size,
// and then by their least edge.
#pragma once

#include "graph/prepared_graph.h"
#include "storage/workspace.h"
#include "triangles/listing.h"
#include "trilith/rows.h"

namespace trilith {

/// For each edge of G*.
Column<uint32_t> number_communities(const PreparedGraph& graph, JoinedBy joined_by, Lister& lister,
                                    Workspace& workspace);

/// The vertices, edges and triangles of each.
using CommunitySizes = std::array<uint64_t, 3>;
Column<CommunitySizes> summarise_communities(const PreparedGraph& graph, JoinedBy joined_by,
                                             Lister& lister, Workspace& workspace);

}  // namespace trilith
