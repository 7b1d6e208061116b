#include "measure/tally.h"

#include <cmath>

#include "scratch/sums.h"

namespace trilith {
namespace {

// Credits a triangle to (u, v) and (u, w), and for supports also to (v, w).
class EdgeTally final : public TriangleSink {
public:
    explicit EdgeTally(Detail detail) : detail_(detail) {}

    Needs needs() const override { return {detail_, true, {}}; }

    void take(unsigned /*thread*/, const Chunk& chunk, const Block& block,
              const Matches& matches) override {
        uint32_t* counts = block.counts.data();
        for (const uint32_t at : matches.in_block()) ++counts[at];
        uint32_t begin = 0;
        for (const Fan& fan : matches.fans())
            counts[fan.pivot_at] += fan.end - std::exchange(begin, fan.end);
        if (detail_ == Detail::kAllEdges) credit_pivot_edges(chunk, block, matches);
    }

private:
    // Threads share the chunk's counters. A lock for a few pivots costs less than an atomic
    // addition for each triangle.
    void credit_pivot_edges(const Chunk& chunk, const Block& block, const Matches& matches) {
        uint32_t* counts = chunk.counts.data();
        const auto fans = matches.fans();
        const auto lock_of = [&](size_t fan) {
            return block.targets[fans[fan].pivot_at] / 4 % locks_.size();
        };
        uint32_t begin = 0;
        for (size_t fan = 0; fan < fans.size();) {
            const size_t lock = lock_of(fan);
            while (fan < fans.size() && lock_of(fan) == lock) ++fan;
            const uint32_t end = fans[fan - 1].end;
            const std::lock_guard guard(locks_[lock].mutex);
            for (const uint32_t at : matches.in_chunk().subspan(begin, end - begin)) ++counts[at];
            begin = end;
        }
    }

    struct alignas(kCacheLine) Lock {
        std::mutex mutex;
    };
    Detail detail_;
    std::vector<Lock> locks_ = std::vector<Lock>(1024);
};

// Sums something for each vertex, over G*'s lists.
template <class T, class AddLists>
Column<T> sum_over_lists(const OrientedGraph& graph, Workspace& workspace, size_t bytes,
                         const AddLists& add) {
    const unsigned threads = workspace.threads();
    const size_t band_bytes = plan_batch(bytes, threads);
    Sums sums(workspace, graph.vertices(), bytes - 4 * band_bytes * threads, bytes);
    for_each_band(graph, threads, band_bytes, [&](unsigned thread, const Lists& lists) {
        add(lists, sums.adder(thread));
        workspace.monitor().advance(lists.targets.size());
    });
    return sums.finish_as_column<T>();
}

std::optional<double> ratio(long double dividend, uint64_t divisor) {
    if (divisor == 0) return std::nullopt;
    return static_cast<double>(dividend / static_cast<long double>(divisor));
}

}  // namespace

ListingResult tally_edges(const OrientedGraph& graph, Lister& lister, size_t bytes) {
    EdgeTally sink(Detail::kAllEdges);
    return lister.run(graph, bytes, sink);
}

VertexTally tally_vertices(const OrientedGraph& graph, Lister& lister, size_t bytes) {
    // The counter of (u, x) gets the triangles at x whose cone is u.
    EdgeTally sink(Detail::kConeEdges);
    const ListingResult result = lister.run(graph, bytes, sink);

    Workspace& workspace = lister.workspace();
    workspace.monitor().begin("tally", 2 * graph.edges());
    const auto add_degrees = [](const Lists& lists, Sums::Adder& adder) {
        for (const Rank target : lists.targets) adder.add(target, 1);
        for (Rank cone = lists.first; cone < lists.end; ++cone)
            adder.add(cone, lists.of(cone).size());
    };
    const auto add_triangles = [&](const Lists& lists, Sums::Adder& adder) {
        std::vector<uint32_t> counts(lists.targets.size());
        result.edge_counts.read(lists.first_edge, counts);
        for (Rank cone = lists.first; cone < lists.end; ++cone) {
            uint64_t twice = 0;
            for (uint32_t at = lists.begin_of(cone); at < lists.end_of(cone); ++at) {
                adder.add(lists.targets[at], counts[at]);
                twice += counts[at];
            }
            adder.add(cone, twice / 2);
        }
    };
    return {result.triangles, sum_over_lists<uint32_t>(graph, workspace, bytes, add_degrees),
            sum_over_lists<uint64_t>(graph, workspace, bytes, add_triangles)};
}

Stats summarise(const Totals& totals, const VertexTally& tally) {
    // In fixed point, the sum does not depend on the order of the vertices.
    constexpr int kFractionBits = 94;
    uint128_t clustering = 0;
    uint64_t clustered = 0;
    Stats stats{.totals = totals, .triangles = tally.total_triangles};
    ColumnReader<uint32_t> degrees(tally.degrees);
    ColumnReader<uint64_t> triangles(tally.triangles);
    for (uint64_t rank = 0; rank < totals.vertices; ++rank) {
        const uint64_t degree = degrees[rank];
        stats.max_degree = std::max(stats.max_degree, degree);
        if (degree < 2) continue;
        const uint64_t wedges = wedges_at(degree);
        if (__builtin_add_overflow(stats.wedges, wedges, &stats.wedges)) {
            throw InputError("the graph has more than 2^64 - 1 wedges, which is Trilith's limit");
        }
        ++clustered;
        // Long division in two steps, since the whole dividend would overflow.
        const uint128_t dividend = uint128_t{triangles[rank]} << 64;
        clustering += (dividend / wedges << (kFractionBits - 64)) +
                      (dividend % wedges << (kFractionBits - 64)) / wedges;
    }
    const long double sum = std::ldexp(static_cast<long double>(clustering), -kFractionBits);
    stats.transitivity = ratio(3.0L * static_cast<long double>(stats.triangles), stats.wedges);
    stats.average_clustering = ratio(sum, totals.vertices);
    stats.average_clustering_degree2 = ratio(sum, clustered);
    return stats;
}

}  // namespace trilith
