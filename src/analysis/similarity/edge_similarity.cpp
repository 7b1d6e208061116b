#include "analysis/similarity/edge_similarity.h"

#include "analysis/measure/tally.h"
#include "storage/compose.h"
#include "storage/sums.h"
#include "triangles/query_plan.h"

namespace trilith {
namespace {

// Each edge of a triangle gets the weight of the vertex across from it.
class AdamicAdarSink final : public TriangleSink {
public:
    AdamicAdarSink(const OrientedGraph& graph, const Column<uint64_t>& ends,
                   const NeighbourWeights& weights, const WorkPhase& phase)
        : columns_{false, ValueKind::kUnsigned, {}, ends},
          weights_(weights),
          sums_(phase, graph.edges(), resident_bytes_for_sums(graph, phase.bytes()),
                phase.bytes() / 6, phase.bytes() / 6),
          full_bytes_(64 * kMiB + 2 * sizeof(uint64_t) * graph.edges()) {}

    Needs needs() const override {
        return {.detail = Detail::kAllEdges, .note = Note::kFirstEdge, .columns = columns_};
    }
    Column<uint64_t> finish() { return sums_.finish(); }

    void take(unsigned thread, const Fans& fans) override {
        auto& adder = sums_.adder(thread);
        fans.for_each([&](const FanView fan) {
            const char* cells = fans.block.cells_of(fan.cone, sizeof(uint64_t)).values;
            const auto ends_at = [&](uint32_t at) {
                return load<uint64_t>(cells + (at - fan.cone.begin) * sizeof(uint64_t));
            };
            const uint64_t shift = fans.block.first_edge_of(fan.cone) - fan.cone.begin;
            const uint64_t of_cone = weights_(high_half(ends_at(fan.uv)));
            const uint64_t of_pivot = weights_(low_half(ends_at(fan.uv)));
            uint64_t of_closers = 0;
            for (size_t i = 0; i < fan.size(); ++i) {
                of_closers += weights_(low_half(ends_at(fan.uw(i))));
                adder.add(shift + fan.uw(i), of_pivot);
                adder.add(fans.chunk.first_edge + fan.vw(i), of_cone);
            }
            adder.add(shift + fan.uv, of_closers);
        });
    }

    bool is_full() const override { return sums_.waiting_bytes() > full_bytes_; }
    void catch_up(const Budget& budget) override {
        if (is_full()) sums_.settle(budget);
    }

private:
    EdgeColumns columns_;
    const NeighbourWeights& weights_;
    Sums<uint64_t> sums_;
    uint64_t full_bytes_;
};

// For each edge, join(the degree of its cone, that of its target).
Column<uint64_t> joined_degrees(const OrientedGraph& graph, const EndDegrees& degrees,
                                const WorkPhase& phase) {
    const auto ends = std::make_shared<Spool>(phase.pages());
    ends->reserve(graph.edges() * sizeof(uint64_t));
    for_each_band(
        graph, phase.threads(), phase.budget(), plan_batch(phase.bytes(), phase.threads()),
        [&](unsigned /*thread*/, const Lists& band) {
            std::array<uint64_t, 2 * kColumnBlock> some;
            size_t count = 0;
            degrees.for_each(
                band, [&](size_t at, Rank /*cone*/, uint32_t of_cone, uint32_t of_target) {
                    some[count++] = join(of_cone, of_target);
                    if (count < some.size() && at + 1 < band.targets.size()) return;
                    ends->overwrite((band.first_edge + at + 1 - count) * sizeof(uint64_t),
                                    some.data(), count * sizeof(uint64_t));
                    count = 0;
                });
        });
    return Column<uint64_t>(ends);
}

EdgeFigure sum_neighbours_weights(const OrientedGraph& graph, const EndDegrees& degrees,
                                  Lister& lister, const WorkPhase& phase) {
    const auto weights = std::make_shared<const NeighbourWeights>(greatest_of(degrees.of_vertices));
    AdamicAdarSink sink(graph, joined_degrees(graph, degrees, phase), *weights, phase);
    lister.run(graph, phase, sink);
    return [weights, sums = sink.finish()](const Lists& band, std::span<const uint32_t> /*counts*/,
                                           std::span<uint64_t> figures) {
        sums.read(band.first_edge, figures);
        for (uint64_t& figure : figures) figure = std::bit_cast<uint64_t>(weights->real_of(figure));
    };
}

}  // namespace

EndDegrees::EndDegrees(const OrientedGraph& graph, const WorkPhase& phase)
    : of_vertices(count_degrees(graph, phase)),
      of_targets(compose(graph.targets, of_vertices, phase)) {}

std::vector<EdgeFigure> measure_edges(std::span<const Measure* const> measures,
                                      const OrientedGraph& graph, Lister& lister,
                                      const WorkPhase& phase) {
    if (measures.empty()) return {};
    phase.monitor().begin("tally", graph.edges());
    const EndDegrees degrees(graph, phase);
    std::vector<EdgeFigure> all;
    for (const Measure* measure : measures) {
        if (measure->weighs_neighbours) {
            all.push_back(sum_neighbours_weights(graph, degrees, lister, phase));
            continue;
        }
        all.emplace_back([=](const Lists& band, std::span<const uint32_t> counts,
                             std::span<uint64_t> figures) {
            degrees.for_each(band, [&](size_t at, Rank /*cone*/, uint32_t degree, uint32_t other) {
                figures[at] =
                    std::bit_cast<uint64_t>(measure->of({counts[at], degree, other, true}));
            });
        });
    }
    return all;
}

}  // namespace trilith
