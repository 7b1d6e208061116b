// What follows from the tallies of all peers.
#include <cmath>

#include "analysis/measure/tally.h"
#include "io/write/table.h"

namespace trilith {
namespace {

std::optional<double> ratio(long double dividend, uint64_t divisor) {
    if (divisor == 0) return std::nullopt;
    return static_cast<double>(dividend / static_cast<long double>(divisor));
}

// In fixed point, the sum of the clusterings does not depend on the order of the vertices.
constexpr int kFractionBits = 94;

struct alignas(kCacheLine) VertexSums {
    uint128_t clustering = 0;
    uint128_t wedges = 0;
    uint64_t clustered = 0;
    uint64_t max_degree = 0;

    void add(uint64_t degree, uint64_t triangles) {
        max_degree = std::max(max_degree, degree);
        if (degree < 2) return;
        const uint64_t pairs = wedges_at(degree);
        wedges += pairs;
        ++clustered;
        // Long division in two steps, since the whole dividend would overflow.
        const uint128_t dividend = uint128_t{triangles} << 64;
        clustering += (dividend / pairs << (kFractionBits - 64)) +
                      (dividend % pairs << (kFractionBits - 64)) / pairs;
    }
};

VertexSums added_up(const std::vector<VertexSums>& parts) {
    VertexSums all;
    for (const VertexSums& part : parts) {
        all = {all.clustering + part.clustering, all.wedges + part.wedges,
               all.clustered + part.clustered, std::max(all.max_degree, part.max_degree)};
    }
    return all;
}

}  // namespace

Stats summarise(const Totals& totals, const VertexTally& tally, Threads threads, Cluster& cluster) {
    std::vector<VertexSums> parts(threads);
    const RankRange own = own_vertices(cluster, totals.vertices);
    const uint64_t start = own.first;
    for_each_piece(threads, own.end - start, 16 * kColumnBlock,
                   [&](unsigned thread, uint64_t first, size_t count) {
                       ColumnReader<uint32_t> degrees(tally.degrees);
                       ColumnReader<uint64_t> triangles(tally.triangles);
                       for (uint64_t rank = start + first; rank < start + first + count; ++rank)
                           parts[thread].add(degrees[rank], triangles[rank]);
                   });
    const VertexSums all = added_up(cluster.gather(added_up(parts)));
    if (all.wedges > UINT64_MAX)
        throw InputError("the graph has more than 2^64 - 1 wedges, which is Trilith's limit");
    Stats stats{.totals = totals,
                .triangles = tally.total_triangles,
                .max_degree = all.max_degree,
                .wedges = static_cast<uint64_t>(all.wedges),
                .census = tally.census};
    const long double sum = std::ldexp(static_cast<long double>(all.clustering), -kFractionBits);
    stats.transitivity = ratio(3.0L * static_cast<long double>(stats.triangles), stats.wedges);
    stats.average_clustering = ratio(sum, totals.vertices);
    stats.average_clustering_degree2 = ratio(sum, all.clustered);
    return stats;
}

}  // namespace trilith
