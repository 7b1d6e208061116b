// The columns that `vertices --with` adds. No figure depends on threads or budget.
#pragma once

#include "graph/prepared_graph.h"
#include "io/write/table.h"
#include "storage/workspace.h"
#include "triangles/listing.h"

namespace trilith {

struct Feature {
    enum class Needs { kNothing, kValuesOnly, kDirections };

    std::string_view name;
    Figure figure;
    Needs needs;
    /// By rank. Each peer gets those of its share.
    Column<uint64_t> (*compute)(const PreparedGraph& graph, const Portion& portion, Lister& lister,
                                Workspace& workspace);
};

/// Throws a UsageError for a name that is unknown or repeated, or whose needs the columns do not
/// meet.
std::vector<const Feature*> features_named(std::span<const std::string> names,
                                           const EdgeColumns* columns);

}  // namespace trilith
