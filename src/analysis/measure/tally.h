// Counts triangles by edge and by vertex. The chunk loop adds them up in counters beside the edges
// of each block and chunk, so nothing is ever stored for a single triangle.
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
                      Shard shard = {});

/// By rank.
Column<uint32_t> count_degrees(const OrientedGraph& graph, const WorkPhase& phase,
                               Shard share = {});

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
    /// Only these ranks have their figures.
    RankRange own = {0, UINT32_MAX};
};
/// What more is wanted if the graph is directed.
enum class Directed { kCensus, kClustering };
VertexTally tally_vertices(const PreparedGraph& prepared, Directed wanted, Lister& lister,
                           const WorkPhase& phase, Shard shard = {});

/// Only its triangles, and only those of these types.
VertexTally tally_vertices_of_types(const PreparedGraph& graph, TriadSet types, Lister& lister,
                                    const WorkPhase& phase, Shard shard = {});

/// By rank: the sum over its triangles of the product of their edges' `weights`, which are the bits
/// of doubles. Each product is first taken times `unit` and cut to a signed integer, so the order
/// of adding does not matter.
Column<uint64_t> tally_products(const OrientedGraph& graph, const Column<uint64_t>& weights,
                                double unit, Lister& lister, const WorkPhase& phase);

/// Each peer has tallied its shard. Afterwards it has the sums for its share of the vertices, or
/// for the edges of its `cones_of_share`.
void add_up(VertexTally& tally, Cluster& cluster, const WorkPhase& phase);
template <class T>
void add_up(Column<T>& of_edges, const OrientedGraph& graph, Cluster& cluster,
            const WorkPhase& phase);

Stats summarise(const Totals& totals, const VertexTally& tally, Threads threads,
                Cluster& cluster = Cluster::alone());

}  // namespace trilith
