#include "measure/tally.h"

#include <algorithm>
#include <cmath>

#include "listing/query_plan.h"
#include "measure/census.h"
#include "output/table.h"
#include "scratch/sums.h"

namespace trilith {
namespace {

// Credits each triangle to the block's counters of (u, v) and (u, w). What becomes of those is left
// to the two kinds of tally, which both add into one array of sums.
template <class T>
class TallySink : public TriangleSink {
public:
    TallySink(Workspace& workspace, const OrientedGraph& graph, uint64_t counters, size_t bytes)
        : sums_(workspace, counters, resident_bytes_for_sums(graph, bytes), bytes / 6, bytes / 3),
          bytes_left_(less(bytes, sums_.resident_bytes())),
          // Settling costs a pass over the sums and a chunk's loading, which must be small beside
          // it.
          full_bytes_(std::min(std::max(kLeastFullBytes, 2 * graph.edges() * sizeof(Rank)),
                               less(workspace.pages().room(), counters * sizeof(T)) / 4)) {}

    size_t bytes_left() const { return bytes_left_; }
    Column<T> finish() { return sums_.finish(); }

    void take(unsigned /*thread*/, const Chunk& /*chunk*/, const NotedBlock& block,
              const Matches& matches) override {
        uint32_t* counters = block.counters.data();
        for (const uint32_t at : matches.in_block()) ++counters[at];
        uint32_t begin = 0;
        for (const Fan& fan : matches.fans())
            counters[fan.pivot_at] += fan.end - std::exchange(begin, fan.end);
    }
    bool is_full() const override { return sums_.waiting_bytes() > full_bytes_; }
    // What is left at the end is settled by `finish`.
    void catch_up(size_t /*bytes*/) override {
        if (is_full()) sums_.settle();
    }

protected:
    Sums<T>& sums() { return sums_; }

private:
    static constexpr uint64_t kLeastFullBytes = 64 * kMiB;

    Sums<T> sums_;
    size_t bytes_left_;
    uint64_t full_bytes_;
};

// The counter of (u, x) holds the triangles at x whose cone is u.
class VertexSink : public TallySink<uint64_t> {
public:
    VertexSink(Workspace& workspace, const OrientedGraph& graph, size_t bytes)
        : TallySink(workspace, graph, graph.vertices(), bytes) {}

    Needs needs() const override { return {Detail::kConeEdges, Note::kRank, nullptr, true}; }

    void end_block(unsigned thread, const NotedBlock& block) override {
        auto& adder = sums().adder(thread);
        for (const Cone& cone : block.cones) {
            uint64_t twice = 0;
            for (uint32_t at = cone.begin; at < cone.end; ++at) {
                const uint32_t triangles = std::exchange(block.counters[at], 0);
                adder.add(block.targets[at], triangles);
                twice += triangles;
            }
            adder.add(block.rank_of(cone), twice / 2);
        }
    }
};

// It takes the census on the way.
class CensusVertexSink final : public VertexSink {
public:
    CensusVertexSink(Workspace& workspace, const PreparedGraph& graph, size_t bytes)
        : VertexSink(workspace, graph.lists, bytes), census_(graph.columns, workspace.threads()) {}

    const CensusSink& census() const { return census_; }

    Needs needs() const override {
        Needs needs = VertexSink::needs();
        needs.detail = census_.needs().detail;
        needs.columns = census_.needs().columns;
        return needs;
    }

    void take(unsigned thread, const Chunk& chunk, const NotedBlock& block,
              const Matches& matches) override {
        VertexSink::take(thread, chunk, block, matches);
        census_.take(thread, chunk, block, matches);
    }

private:
    CensusSink census_;
};

// Counts, at each vertex, the triangles whose far edge goes both ways.
class MutualSink final : public TallySink<uint64_t> {
public:
    MutualSink(Workspace& workspace, const PreparedGraph& graph, size_t bytes)
        : TallySink(workspace, graph.lists, graph.lists.vertices(), bytes),
          columns_(graph.columns.without_values()) {}

    Needs needs() const override {
        return {.detail = Detail::kAllEdges, .note = Note::kRank, .columns = columns_};
    }

    void take(unsigned thread, const Chunk& chunk, const NotedBlock& block,
              const Matches& matches) override {
        auto& adder = sums().adder(thread);
        uint32_t next = 0;
        for (const Fan fan : matches.fans()) {
            const Cone& cone = block.cones[fan.cone];
            const uint8_t* arcs = block.cells_of(cone, 0).arcs;
            const bool credits_closers = arcs[fan.pivot_at - cone.begin] == kBothWays;
            uint64_t at_cone = 0;
            uint64_t at_pivot = 0;
            for (; next < fan.end; ++next) {
                const uint32_t at = matches.in_block()[next];
                at_cone +=
                    static_cast<uint64_t>(chunk.cells.arcs[matches.in_chunk()[next]] == kBothWays);
                at_pivot += static_cast<uint64_t>(arcs[at - cone.begin] == kBothWays);
                if (credits_closers) adder.add(block.targets[at], 1);
            }
            adder.add(block.rank_of(cone), at_cone);
            adder.add(block.targets[fan.pivot_at], at_pivot);
        }
    }

private:
    EdgeColumns columns_;
};

// It also credits (v, w), in the chunk's counters.
class SupportSink final : public TallySink<uint32_t> {
public:
    SupportSink(Workspace& workspace, const OrientedGraph& graph, size_t bytes)
        : TallySink(workspace, graph, graph.edges(), bytes), threads_(workspace.threads()) {
        sums().settle();
    }

    Needs needs() const override {
        return {.detail = Detail::kAllEdges,
                .note = Note::kFirstEdge,
                .counters = true,
                .chunk_counters = true};
    }

    void take(unsigned thread, const Chunk& chunk, const NotedBlock& block,
              const Matches& matches) override {
        // Dealt cones with hardly more triangles than visits are not worth a sweep of counters.
        if (block.band == nullptr && matches.in_block().size() <= 2 * matches.fans().size()) {
            credit_cone_edges_at_once(thread, block, matches);
        } else {
            TallySink::take(thread, chunk, block, matches);
            workers_[thread].has_counted = true;
        }
        credit_pivot_edges(chunk, block, matches);
    }

    void end_block(unsigned thread, const NotedBlock& block) override {
        if (!std::exchange(workers_[thread].has_counted, false)) return;
        if (block.band != nullptr) {
            sums().add_range(block.band->first_edge, block.counters);
        } else {
            for (const Cone& cone : block.cones) {
                const uint64_t first_edge = block.first_edge_of(cone);
                for (uint32_t at = cone.begin; at < cone.end; ++at) {
                    if (const uint32_t triangles = block.counters[at]; triangles != 0)
                        sums().add_alone(thread, first_edge + (at - cone.begin), triangles);
                }
            }
        }
        std::ranges::fill(block.counters, 0);
    }

    void end_chunk(const Chunk& chunk) override {
        for_each_piece(threads_, chunk.counters.size(), 256 * kKiB,
                       [&](unsigned, uint64_t first, size_t size) {
                           sums().add_range(chunk.first_edge + first,
                                            chunk.counters.subspan(first, size));
                       });
    }

private:
    struct alignas(kCacheLine) Lock {
        std::mutex mutex;
    };
    struct alignas(kCacheLine) Worker {
        bool has_counted = false;  // In the counters of its block.
    };

    void credit_cone_edges_at_once(unsigned thread, const NotedBlock& block,
                                   const Matches& matches) {
        const auto closers = matches.in_block();
        uint32_t begin = 0;
        for (const Fan fan : matches.fans()) {
            const Cone& cone = block.cones[fan.cone];
            const uint64_t shift = block.first_edge_of(cone) - cone.begin;
            sums().add_alone(thread, shift + fan.pivot_at, fan.end - begin);
            for (; begin < fan.end; ++begin) sums().add_alone(thread, shift + closers[begin], 1);
        }
    }

    // Threads share the chunk's counters. Those of a short list are added to atomically. For the
    // others, a lock for a few pivots costs less than that would for each of their triangles.
    void credit_pivot_edges(const Chunk& chunk, const NotedBlock& block, const Matches& matches) {
        constexpr size_t kLongestUnlocked = 8;
        uint32_t* counters = chunk.counters.data();
        const uint32_t* places = matches.in_chunk().data();
        std::unique_lock<std::mutex> held;
        uint32_t next = 0;
        for (const Fan fan : matches.fans()) {
            // This looks ahead into the slack of a Buffer.
            prefetch(counters + places[fan.end + 24]);
            const Rank pivot = block.targets[fan.pivot_at];
            if (chunk.of(pivot).size() <= kLongestUnlocked) {
                for (; next < fan.end; ++next)
                    std::atomic_ref(counters[places[next]]).fetch_add(1, std::memory_order_relaxed);
                continue;
            }
            if (std::mutex& wanted = locks_[pivot / 4 % locks_.size()].mutex;
                held.mutex() != &wanted) {
                held = {};
                held = std::unique_lock(wanted);
            }
            for (; next < fan.end; ++next) ++counters[places[next]];
        }
    }

    Threads threads_;
    std::vector<Worker> workers_ = std::vector<Worker>(threads_);
    std::vector<Lock> locks_ = std::vector<Lock>(1024);
};

Column<uint32_t> count_degrees(const OrientedGraph& graph, Workspace& workspace, size_t bytes) {
    const Threads threads = workspace.threads();
    const size_t band_bytes = plan_batch(bytes, threads);
    const size_t longest_bytes = graph.longest_list * sizeof(Rank);
    Sums<uint32_t> degrees(
        workspace, graph.vertices(),
        std::max(less(bytes, (band_bytes + longest_bytes) * threads), bytes / 2));
    for_each_band(graph, threads, band_bytes, [&](unsigned thread, const Lists& lists) {
        auto& adder = degrees.adder(thread);
        for (const Rank target : lists.targets) adder.add(target, 1);
        for (Rank cone = lists.first; cone < lists.end; ++cone)
            adder.add(cone, narrow(lists.of(cone).size()));
        workspace.monitor().advance(lists.targets.size());
    });
    return degrees.finish();
}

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

}  // namespace

EdgeTally tally_edges(const OrientedGraph& graph, Lister& lister, size_t bytes) {
    lister.workspace().monitor().begin("list");
    SupportSink sink(lister.workspace(), graph, bytes);
    const uint64_t triangles = lister.run(graph, sink.bytes_left(), sink);
    return {triangles, sink.finish()};
}

VertexTally tally_vertices(const PreparedGraph& prepared, Directed wanted, Lister& lister,
                           size_t bytes) {
    Workspace& workspace = lister.workspace();
    const OrientedGraph& graph = prepared.lists;
    VertexTally tally;
    const auto run = [&](auto& sink) {
        tally.total_triangles = lister.run(graph, sink.bytes_left(), sink);
        return sink.finish();
    };
    if (prepared.columns.is_directed && wanted == Directed::kCensus) {
        CensusVertexSink sink(workspace, prepared, bytes);
        tally.triangles = run(sink);
        tally.census =
            complete_census(sink.census().triads(), prepared.columns, workspace.threads());
    } else {
        VertexSink sink(workspace, graph, bytes);
        tally.triangles = run(sink);
    }
    if (prepared.columns.is_directed && wanted == Directed::kClustering) {
        MutualSink sink(workspace, prepared, bytes);
        tally.mutual = run(sink);
    }
    workspace.monitor().begin("tally", graph.edges());
    tally.degrees = count_degrees(graph, workspace, bytes);
    return tally;
}

Stats summarise(const Totals& totals, const VertexTally& tally, Threads threads) {
    std::vector<VertexSums> parts(threads);
    for_each_piece(threads, totals.vertices, 16 * kColumnBlock,
                   [&](unsigned thread, uint64_t first, size_t count) {
                       ColumnReader<uint32_t> degrees(tally.degrees);
                       ColumnReader<uint64_t> triangles(tally.triangles);
                       for (uint64_t rank = first; rank < first + count; ++rank)
                           parts[thread].add(degrees[rank], triangles[rank]);
                   });
    VertexSums all;
    for (const VertexSums& part : parts) {
        all = {all.clustering + part.clustering, all.wedges + part.wedges,
               all.clustered + part.clustered, std::max(all.max_degree, part.max_degree)};
    }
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
