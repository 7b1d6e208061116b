// Gives the triangles of a graph without modules to a RowCompleter.
#pragma once

#include "analysis/columns/row_completer.h"
#include "graph/triads.h"
#include "triangles/listing.h"

namespace trilith {

void list_ranked_triangles(const PreparedGraph& graph, TriadSet types, const Portion& portion,
                           Lister& lister, RowCompleter& completer, const WorkPhase& phase);

}  // namespace trilith
