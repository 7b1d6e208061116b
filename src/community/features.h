// The columns that `vertices --with` adds. No figure depends on threads or budget.
#pragma once

#include "graph/prepared_graph.h"
#include "listing/listing.h"
#include "output/table.h"
#include "scratch/workspace.h"

namespace trilith {

struct Feature {
    enum class Needs { kNothing, kValuesOnly, kDirections };

    std::string_view name;
    Figure figure;
    Needs needs;
    /// By rank.
    Column<uint64_t> (*compute)(const PreparedGraph& graph, Lister& lister, Workspace& workspace);
};

/// Throws a UsageError for a name that is unknown or repeated, or whose needs the columns do not
/// meet.
std::vector<const Feature*> features_named(std::span<const std::string> names,
                                           const EdgeColumns* columns);

}  // namespace trilith
