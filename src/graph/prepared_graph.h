// Everything that a prepared file holds.
#pragma once

#include <optional>

#include "graph/edge_columns.h"
#include "graph/events.h"
#include "graph/ids.h"
#include "graph/kept_cells.h"
#include "graph/oriented_graph.h"

namespace trilith {

enum class ModuleKind : uint8_t { kNone, kParallel, kSeries, kPrime };

/// A modular decomposition. The vertices are its leaves, numbered so that every module is a range.
struct ModuleTree {
    /// The modules of two or more leaves, children before parents.
    struct Nodes {
        Column<uint8_t> kind;
        Column<uint32_t> start;
        Column<uint32_t> size;
        Column<uint32_t> descendants;  ///< The nodes just before this one that lie inside it.
        Column<uint64_t> inner_edges;
        /// The children of a prime node are this range of quotient ranks.
        Column<uint32_t> first_rank;
        Column<uint32_t> ranks;
    } nodes;

    /// The children of prime nodes, which are the vertices of the quotient graphs, by rank.
    struct Members {
        Column<uint32_t> start;
        Column<uint32_t> size;
        Column<uint32_t> nodes_end;  ///< One past the member's own node, if it has one.
        /// The leaves of its neighbours in the quotient; 0 for a member with no edge inside.
        Column<uint32_t> neighbours;
    } members;
};

struct PreparedGraph {
    Totals totals;
    /// The graph itself; with `modules`, all quotient graphs side by side.
    OrientedGraph lists;
    /// By rank; with `modules`, by leaf.
    Ids ids;
    std::optional<ModuleTree> modules;
    std::optional<uint64_t> fingerprint;
    /// A graph with `modules` has none.
    EdgeColumns columns = {};
    /// Those of a timed graph, whose edges have no values of their own.
    std::optional<Events> events = std::nullopt;
    /// Events that have records keep their values only there.
    KeptCells kept = {};

    bool has_values() const {
        return kept.has_value() || (events ? events->has_values() : columns.has_values());
    }

    /// The same graph, but that the values of its edges or events are the numbers of their records.
    PreparedGraph with_record_numbers() const {
        PreparedGraph graph = *this;
        if (!kept.has_edge_records()) return graph;
        (events ? graph.events->value_kind : graph.columns.value_kind) = ValueKind::kSigned;
        (events ? graph.events->values : graph.columns.values) =
            kept.unarranged.value_or(counting_from(code_of_signed(0), kept.of_edges.size()));
        return graph;
    }
};

}  // namespace trilith
