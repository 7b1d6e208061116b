#include "analysis/measure/tally.h"

#include <algorithm>

#include "analysis/measure/census.h"
#include "analysis/measure/summing_sink.h"

namespace trilith {
namespace {

// Credits each triangle to the block's counters of (u, v) and (u, w).
void count_at_cone_edges(const Fans& fans) {
    uint32_t* counters = fans.block.counters.data();
    for (const uint32_t uw : fans.matches.in_block()) ++counters[uw];
    fans.for_each([&](const FanView& fan) { counters[fan.uv] += fan.size(); });
}

// The counter of (u, x) holds the triangles at x whose cone is u.
class VertexSink : public VertexSummingSink {
public:
    using VertexSummingSink::VertexSummingSink;

    Needs needs() const override {
        return {.detail = Detail::kConeEdges,
                .note = Note::kRank,
                .counters = true,
                .summed = Summed::kByVertex};
    }

    void take(unsigned /*thread*/, const Fans& fans) override { count_at_cone_edges(fans); }
    void take_sum(unsigned thread, Rank vertex, uint64_t triangles) override {
        sums().adder(thread).add(vertex, triangles);
    }

    void end_block(unsigned thread, const NotedBlock& block) override {
        auto& adder = sums().adder(thread);
        for (const Cone& cone : block.cones) {
            uint64_t twice = 0;
            for (uint32_t at = cone.begin; at < cone.end; ++at) twice += block.counters[at];
            if (twice == 0) continue;
            for (uint32_t at = cone.begin; at < cone.end; ++at)
                adder.add(block.targets[at], std::exchange(block.counters[at], 0));
            adder.add(block.rank_of(cone), twice / 2);
        }
    }
};

// It takes the census on the way.
class CensusVertexSink final : public VertexSink {
public:
    CensusVertexSink(const WorkPhase& phase, const PreparedGraph& graph)
        : VertexSink(phase, graph.lists), census_(graph.columns, phase.threads()) {}

    const CensusSink& census() const { return census_; }

    Needs needs() const override {
        Needs needs = VertexSink::needs();
        needs.detail = census_.needs().detail;
        needs.columns = census_.needs().columns;
        needs.summed = Summed::kNot;
        return needs;
    }

    void take(unsigned thread, const Fans& fans) override {
        VertexSink::take(thread, fans);
        census_.take(thread, fans);
    }

private:
    CensusSink census_;
};

// Counts, at each vertex, the triangles whose far edge goes both ways.
class MutualSink final : public VertexSummingSink {
public:
    MutualSink(const WorkPhase& phase, const PreparedGraph& graph)
        : VertexSummingSink(phase, graph.lists), columns_(graph.columns.without_values()) {}

    Needs needs() const override {
        return {.detail = Detail::kAllEdges, .note = Note::kRank, .columns = columns_};
    }

    void take(unsigned thread, const Fans& fans) override {
        auto& adder = sums().adder(thread);
        fans.for_each([&](const FanView& fan) {
            const uint8_t* arcs = fans.block.cells_of(fan.cone, 0).arcs;
            const bool credits_closers = arcs[fan.uv - fan.cone.begin] == kBothWays;
            uint64_t at_cone = 0;
            uint64_t at_pivot = 0;
            for (size_t i = 0; i < fan.size(); ++i) {
                at_cone += static_cast<uint64_t>(fans.chunk.cells.arcs[fan.vw(i)] == kBothWays);
                at_pivot += static_cast<uint64_t>(arcs[fan.uw(i) - fan.cone.begin] == kBothWays);
                if (credits_closers) adder.add(fans.block.targets[fan.uw(i)], 1);
            }
            adder.add(fans.block.rank_of(fan.cone), at_cone);
            adder.add(fan.pivot, at_pivot);
        });
    }

private:
    EdgeColumns columns_;
};

class SupportSink final : public EdgeSummingSink<uint32_t> {
public:
    using EdgeSummingSink::EdgeSummingSink;

    Needs needs() const override {
        Needs needs = EdgeSummingSink::needs();
        needs.summed = Summed::kByEdge;
        return needs;
    }

    void take_sums(unsigned thread, const Chunk& chunk, Rank pivot,
                   std::span<const uint32_t> triangles) override {
        note_counting_in_block(thread);
        credit_list(chunk, pivot, triangles);
    }

    void take(unsigned thread, const Fans& fans) override {
        // Dealt cones with hardly more triangles than visits are not worth a sweep of counters.
        if (fans.block.band == nullptr && fans.triangles() <= 2 * fans.size()) {
            credit_cone_edges_at_once(thread, fans);
        } else {
            count_at_cone_edges(fans);
            note_counting_in_block(thread);
        }
        credit_pivot_edges(fans, [](const FanView& /*fan*/) { return 1U; });
    }

private:
    void credit_cone_edges_at_once(unsigned thread, const Fans& fans) {
        fans.for_each([&](const FanView& fan) {
            const uint64_t shift = fans.block.first_edge_of(fan.cone) - fan.cone.begin;
            add(thread, shift + fan.uv, fan.size());
            for (size_t i = 0; i < fan.size(); ++i) add(thread, shift + fan.uw(i), 1);
        });
    }
};

// What the edges of those cones add to the degrees.
Column<uint32_t> count_ends(const OrientedGraph& graph, RankRange cones, const WorkPhase& phase) {
    // Most edges lead to the first ranks, for which each thread has counters of its own.
    constexpr size_t kMostOwnCounters = 4 * kMiB;
    const Threads threads = phase.threads();
    const size_t band_bytes = plan_batch(phase.bytes(), threads);
    const auto [own_bytes, for_bands, for_sums] = divide(phase.bytes(), Need{1}, Need{1}, Need{2});
    const size_t own = std::min({own_bytes / threads / sizeof(uint32_t), kMostOwnCounters,
                                 graph.vertices(), graph.edges() / threads / 4});
    const auto counters = one_per_thread<Buffer<uint32_t>>(threads, phase.budget(), own);
    Sums<uint32_t> degrees(phase, graph.vertices(), for_sums);
    for_each_band(
        graph, threads, phase.budget(), band_bytes,
        [&](unsigned thread, const Lists& lists) {
            constexpr size_t kAhead = 32;  // Within the slack of a Buffer.
            auto& adder = degrees.adder(thread);
            uint32_t* counts = counters[thread].data();
            const auto add = [&, end = own](Rank rank, uint32_t edges) {
                rank < end ? void(counts[rank] += edges) : adder.add(rank, edges);
            };
            for (const Rank& target : lists.targets) {
                prefetch(counts + (&target)[kAhead]);
                add(target, 1);
            }
            for (Rank cone = lists.first; cone < lists.end; ++cone)
                add(cone, narrow(lists.of(cone).size()));
            phase.monitor().advance(lists.targets.size());
        },
        cones);
    for_each_piece(threads, own, kColumnBlock, [&](unsigned thread, uint64_t first, size_t count) {
        for (uint64_t rank = first; rank < first + count; ++rank) {
            uint32_t edges = 0;
            for (const Buffer<uint32_t>& counts : counters) edges += counts[rank];
            degrees.add_alone(thread, rank, edges);
        }
    });
    return degrees.finish();
}

}  // namespace

Column<uint32_t> count_degrees(const OrientedGraph& graph, const WorkPhase& phase,
                               const Portion& portion) {
    return sum_of_share(*portion.cluster, count_ends(graph, portion.own_cones(graph), phase),
                        phase);
}

EdgeTally tally_edges(const OrientedGraph& graph, Lister& lister, const WorkPhase& phase,
                      const Portion& portion) {
    phase.monitor().begin("list");
    SupportSink sink(phase, graph, portion);
    const uint64_t triangles = lister.run(graph, phase, sink, portion);
    return {triangles, sink.finish(phase)};
}

VertexTally tally_vertices(const PreparedGraph& prepared, Directed wanted, Lister& lister,
                           const WorkPhase& phase, const Portion& portion) {
    const OrientedGraph& graph = prepared.lists;
    Cluster& cluster = *portion.cluster;
    VertexTally tally;
    const auto run = [&](VertexSummingSink& sink) {
        tally.total_triangles = lister.run(graph, phase, sink, portion);
        return sink.finish(cluster, phase);
    };
    if (prepared.columns.is_directed && wanted == Directed::kCensus) {
        CensusVertexSink sink(phase, prepared);
        tally.triangles = run(sink);
        const std::array<uint64_t, 7> triads = sink.census().triads(cluster);
        const uint64_t arcs =
            count_arcs(portion.own_cells(graph, prepared.columns.arcs), phase.threads());
        tally.census = {cluster.sum(arcs), triads, cycles_among(triads)};
    } else {
        VertexSink sink(phase, graph);
        tally.triangles = run(sink);
    }
    if (prepared.columns.is_directed && wanted == Directed::kClustering) {
        MutualSink sink(phase, prepared);
        tally.mutual = run(sink);
    }
    phase.monitor().begin("tally", graph.edges());
    tally.degrees = count_degrees(graph, phase, portion);
    return tally;
}

RankRange own_vertices(const Cluster& cluster, uint64_t vertices) {
    const ShareBounds bounds = equal_shares(cluster, vertices);
    return {narrow(bounds[cluster.self()]), narrow(bounds[cluster.self() + 1])};
}

}  // namespace trilith
