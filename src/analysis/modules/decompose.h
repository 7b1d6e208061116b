// A modular decomposition in memory, after Ehrenfeucht, Gabow, McConnell and Sullivan. Take a
// vertex v, and split the rest into the largest modules without v. The modules with v are then a
// chain, found as the strong components of a forcing graph. Each part is decomposed in turn.
#pragma once

#include "graph/prepared_graph.h"

namespace trilith {

struct Decomposition {
    static constexpr uint32_t kNoNode = UINT32_MAX;
    /// A series or parallel node may have a child of its own kind, whose children are its own.
    struct Node {
        ModuleKind kind = ModuleKind::kNone;  ///< kNone for a vertex.
        uint32_t vertex = 0;
        uint32_t first_child = kNoNode;
        uint32_t next_sibling = kNoNode;
    };

    /// The root comes first.
    std::vector<Node> nodes;
    /// join(node, node) for the edges among the children of each prime node.
    Buffer<uint64_t> prime_edges;
    size_t prime_edge_count = 0;
};

/// What it takes; more than any budget if its indices would overflow.
uint64_t bytes_to_decompose(const GraphShape& graph);

/// The graph must have a vertex.
Decomposition decompose(const OrientedGraph& graph, const Monitor& monitor);

}  // namespace trilith
