#include "analysis/measure/tally.h"

#include <algorithm>

#include "analysis/measure/census.h"
#include "storage/sums.h"
#include "triangles/query_plan.h"

namespace trilith {
namespace {

// Credits each triangle to the block's counters of (u, v) and (u, w). What becomes of those is left
// to the two kinds of tally, which both add into one array of sums.
template <class T>
class TallySink : public TriangleSink {
public:
    TallySink(const WorkPhase& phase, const OrientedGraph& graph, uint64_t counters)
        : sums_(phase, counters, resident_bytes_for_sums(graph, phase.bytes()), phase.bytes() / 6,
                phase.bytes() / 6),
          // Settling costs a pass over the sums and a chunk's loading, which must be small beside
          // it.
          full_bytes_(std::min(std::max(kLeastFullBytes, 2 * graph.edges() * sizeof(Rank)),
                               less(phase.pages().room(), counters * sizeof(T)) / 4)) {}

    Column<T> finish() { return sums_.finish(); }

    void take(unsigned /*thread*/, const Fans& fans) override {
        uint32_t* counters = fans.block.counters.data();
        for (const uint32_t uw : fans.matches.in_block()) ++counters[uw];
        fans.for_each([&](const FanView& fan) { counters[fan.uv] += fan.size(); });
    }
    bool is_full() const override { return sums_.waiting_bytes() > full_bytes_; }
    // What is left at the end is settled by `finish`.
    void catch_up(const Budget& budget) override {
        if (is_full()) sums_.settle(budget);
    }

protected:
    Sums<T>& sums() { return sums_; }

private:
    static constexpr uint64_t kLeastFullBytes = 64 * kMiB;

    Sums<T> sums_;

    uint64_t full_bytes_;
};

// The counter of (u, x) holds the triangles at x whose cone is u.
class VertexSink : public TallySink<uint64_t> {
public:
    VertexSink(const WorkPhase& phase, const OrientedGraph& graph)
        : TallySink(phase, graph, graph.vertices()) {}

    Needs needs() const override {
        return {.detail = Detail::kConeEdges,
                .note = Note::kRank,
                .counters = true,
                .summed = Summed::kByVertex};
    }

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
class MutualSink final : public TallySink<uint64_t> {
public:
    MutualSink(const WorkPhase& phase, const PreparedGraph& graph)
        : TallySink(phase, graph.lists, graph.lists.vertices()),
          columns_(graph.columns.without_values()) {}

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

// It also credits (v, w), in the chunk's counters.
class SupportSink final : public TallySink<uint32_t> {
public:
    SupportSink(const WorkPhase& phase, const OrientedGraph& graph)
        : TallySink(phase, graph, graph.edges()), threads_(phase.threads()) {
        sums().settle(phase.budget());
    }

    Needs needs() const override {
        return {.detail = Detail::kAllEdges,
                .note = Note::kFirstEdge,
                .counters = true,
                .chunk_counters = true,
                .summed = Summed::kByEdge};
    }

    void take_sums(unsigned thread, const Chunk& chunk, Rank pivot,
                   std::span<const uint32_t> triangles) override {
        workers_[thread].has_counted = true;
        uint32_t* counters = &chunk.counters[chunk.begin_of(pivot)];
        if (triangles.size() <= kLongestUnlocked) {
            for (const uint32_t more : triangles)
                std::atomic_ref(*counters++).fetch_add(more, std::memory_order_relaxed);
            return;
        }
        const std::lock_guard lock(lock_of(pivot));
        std::transform(triangles.begin(), triangles.end(), counters, counters, std::plus());
    }

    void take(unsigned thread, const Fans& fans) override {
        // Dealt cones with hardly more triangles than visits are not worth a sweep of counters.
        if (fans.block.band == nullptr && fans.triangles() <= 2 * fans.size()) {
            credit_cone_edges_at_once(thread, fans);
        } else {
            TallySink::take(thread, fans);
            workers_[thread].has_counted = true;
        }
        credit_pivot_edges(fans);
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

    // Threads share the chunk's counters. Those of a short list are added to atomically. For the
    // others, a lock for a few pivots costs less than that would for each of their triangles.
    static constexpr size_t kLongestUnlocked = 8;

    std::mutex& lock_of(Rank pivot) { return locks_[pivot / 4 % locks_.size()].mutex; }

    void credit_cone_edges_at_once(unsigned thread, const Fans& fans) {
        fans.for_each([&](const FanView& fan) {
            const uint64_t shift = fans.block.first_edge_of(fan.cone) - fan.cone.begin;
            sums().add_alone(thread, shift + fan.uv, fan.size());
            for (size_t i = 0; i < fan.size(); ++i) sums().add_alone(thread, shift + fan.uw(i), 1);
        });
    }

    void credit_pivot_edges(const Fans& fans) {
        constexpr size_t kAhead = 24;  // Within the slack of a Buffer.
        uint32_t* counters = fans.chunk.counters.data();
        std::unique_lock<std::mutex> held;
        fans.for_each([&](const FanView fan) {
            prefetch(counters + fan.vw(fan.size() + kAhead));
            if (fans.chunk.of(fan.pivot).size() <= kLongestUnlocked) {
                for (size_t i = 0; i < fan.size(); ++i)
                    std::atomic_ref(counters[fan.vw(i)]).fetch_add(1, std::memory_order_relaxed);
                return;
            }
            if (std::mutex& wanted = lock_of(fan.pivot); held.mutex() != &wanted) {
                held = {};
                held = std::unique_lock(wanted);
            }
            for (size_t i = 0; i < fan.size(); ++i) ++counters[fan.vw(i)];
        });
    }

    Threads threads_;
    std::vector<Worker> workers_ = std::vector<Worker>(threads_);
    std::vector<Lock> locks_ = std::vector<Lock>(1024);
};

}  // namespace

Column<uint32_t> count_degrees(const OrientedGraph& graph, const WorkPhase& phase, Shard share) {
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
        share);
    for_each_piece(threads, own, kColumnBlock, [&](unsigned thread, uint64_t first, size_t count) {
        for (uint64_t rank = first; rank < first + count; ++rank) {
            uint32_t edges = 0;
            for (const Buffer<uint32_t>& counts : counters) edges += counts[rank];
            degrees.add_alone(thread, rank, edges);
        }
    });
    return degrees.finish();
}

EdgeTally tally_edges(const OrientedGraph& graph, Lister& lister, const WorkPhase& phase,
                      Shard shard) {
    phase.monitor().begin("list");
    SupportSink sink(phase, graph);
    const uint64_t triangles = lister.run(graph, phase, sink, shard);
    return {triangles, sink.finish()};
}

VertexTally tally_vertices(const PreparedGraph& prepared, Directed wanted, Lister& lister,
                           const WorkPhase& phase, Shard shard) {
    const OrientedGraph& graph = prepared.lists;
    VertexTally tally;
    const auto run = [&](auto& sink) {
        tally.total_triangles = lister.run(graph, phase, sink, shard);
        return sink.finish();
    };
    if (prepared.columns.is_directed && wanted == Directed::kCensus) {
        CensusVertexSink sink(phase, prepared);
        tally.triangles = run(sink);
        tally.census = complete_census(sink.census().triads(), prepared.columns, phase.threads());
    } else {
        VertexSink sink(phase, graph);
        tally.triangles = run(sink);
    }
    if (prepared.columns.is_directed && wanted == Directed::kClustering) {
        MutualSink sink(phase, prepared);
        tally.mutual = run(sink);
    }
    phase.monitor().begin("tally", graph.edges());
    tally.degrees = count_degrees(graph, phase, shard);
    return tally;
}

}  // namespace trilith
