// Counts triangles by edge and by vertex. The chunk loop adds them up in counters beside the edges
// of each block and chunk, so nothing is ever stored for a single triangle.
//
// Among peers, each gets the totals, and the figures of its `own_vertices` or of the edges of its
// share of the cones.
#pragma once

#include "cluster/cluster.h"
#include "graph/prepared_graph.h"
#include "graph/triads.h"
#include "triangles/listing.h"

namespace trilith {

/// The triangles on each edge of G*, in its order.
struct EdgeTally {
    uint64_t total_triangles;
    Column<uint32_t> triangles;
};
EdgeTally tally_edges(const OrientedGraph& graph, Lister& lister, const WorkPhase& phase,
                      const Portion& portion = {});

/// By rank.
Column<uint32_t> count_degrees(const OrientedGraph& graph, const WorkPhase& phase,
                               const Portion& portion = {});

/// By rank.
struct VertexTally {
    uint64_t total_triangles;
    Column<uint32_t> degrees;
    Column<uint64_t> triangles;
    /// Those whose far edge goes both ways.
    std::optional<Column<uint64_t>> mutual;
    std::optional<Census> census;
    /// Further figures for its rows.
    std::vector<Column<uint64_t>> features = {};
};
/// What more is wanted if the graph is directed.
enum class Directed { kCensus, kClustering };
VertexTally tally_vertices(const PreparedGraph& prepared, Directed wanted, Lister& lister,
                           const WorkPhase& phase, const Portion& portion = {});

/// Only its triangles, and only those of these types.
VertexTally tally_vertices_of_types(const PreparedGraph& graph, TriadSet types, Lister& lister,
                                    const WorkPhase& phase, const Portion& portion = {});

/// By rank: the sum over its triangles of the product of their edges' `weights`, which are the bits
/// of doubles. Each product is first taken times `unit` and cut to a signed integer, so the order
/// of adding does not matter.
Column<uint64_t> tally_products(const OrientedGraph& graph, const Column<uint64_t>& weights,
                                double unit, Lister& lister, const WorkPhase& phase,
                                const Portion& portion);

RankRange own_vertices(const Cluster& cluster, uint64_t vertices);

Stats summarise(const Totals& totals, const VertexTally& tally, Threads threads,
                Cluster& cluster = Cluster::alone());

}  // namespace trilith
