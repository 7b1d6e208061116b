// Writes a row for each edge of a graph without modules. An edge's cone and figures are at hand as
// G* is scanned, and its target is joined late.
#pragma once

#include "graph/lists.h"
#include "graph/prepared_graph.h"
#include "io/write/rows.h"
#include "triangles/portion.h"

namespace trilith {

/// Sets a figure for each edge of a band, whose counts it is given. Any thread may call it.
using EdgeFigure = std::function<void(const Lists& band, std::span<const uint32_t> counts,
                                      std::span<uint64_t> figures)>;

EdgeFigure figure_stored_in(const Column<uint64_t>& column);

/// What the rows of edges show beside their values, in this order.
struct EdgeFigures {
    std::optional<Column<uint32_t>> counts = std::nullopt;
    std::vector<EdgeFigure> further = {};
};

/// Those of the columns that the rows of the table need.
EdgeColumns columns_shown(const Table& table, const EdgeColumns& all);

/// Each peer writes those of its share. Directions and values are written if the table of `rows`
/// has them.
void write_edge_rows(const PreparedGraph& graph, const EdgeFigures& figures, const WorkPhase& phase,
                     Rows& rows, const Portion& portion = {});

}  // namespace trilith
