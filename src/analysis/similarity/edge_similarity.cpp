#include "analysis/similarity/edge_similarity.h"

#include "analysis/measure/tally.h"
#include "graph/gather.h"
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

}  // namespace

Column<uint64_t> degrees_of_ends(const OrientedGraph& graph, const Column<uint32_t>& degrees,
                                 const WorkPhase& phase) {
    const Column<uint32_t> of_targets = compose(graph.targets, degrees, phase);
    const auto ends = std::make_shared<Spool>(phase.pages());
    ends->reserve(graph.edges() * sizeof(uint64_t));
    for_each_band(
        graph, phase.threads(), phase.budget(), plan_batch(phase.bytes(), phase.threads()),
        [&](unsigned /*thread*/, const Lists& band) {
            ColumnReader<uint32_t> cones(degrees);
            ColumnReader<uint32_t> targets(of_targets);
            std::array<uint64_t, 2 * kColumnBlock> some;
            size_t count = 0;
            band.for_each_edge([&](Rank cone, Rank /*target*/, uint64_t edge) {
                some[count++] = join(cones[cone], targets[edge]);
                if (count < some.size() && edge + 1 < band.first_edge + band.targets.size()) return;
                ends->overwrite((edge + 1 - count) * sizeof(uint64_t), some.data(),
                                count * sizeof(uint64_t));
                count = 0;
            });
        });
    return Column<uint64_t>(ends);
}

std::vector<Column<uint64_t>> measure_edges(std::span<const Measure* const> measures,
                                            const OrientedGraph& graph,
                                            const Column<uint32_t>& supports, Lister& lister,
                                            const WorkPhase& phase) {
    if (measures.empty()) return {};
    phase.monitor().begin("tally", graph.edges());
    const Column<uint32_t> degrees = count_degrees(graph, phase);
    const Column<uint64_t> ends = degrees_of_ends(graph, degrees, phase);
    const auto weights = std::make_shared<const NeighbourWeights>(greatest_of(degrees));
    std::vector<Column<uint64_t>> columns;
    for (const Measure* measure : measures) {
        Column<uint64_t> source = ends;
        if (measure->weighs_neighbours) {
            AdamicAdarSink sink(graph, ends, *weights, phase);
            lister.run(graph, phase, sink);
            source = sink.finish();
        }
        columns.push_back(
            computed_column<uint64_t>(graph.edges(), [=](uint64_t first, std::span<uint64_t> to) {
                source.read(first, to);
                std::array<uint32_t, kColumnBlock> common;
                for (size_t i = 0; i < to.size(); ++i) {
                    if (i % common.size() == 0)
                        supports.read(first + i,
                                      {common.data(), std::min(common.size(), to.size() - i)});
                    to[i] = std::bit_cast<uint64_t>(
                        measure->weighs_neighbours
                            ? weights->real_of(to[i])
                            : measure->of({common[i % common.size()], high_half(to[i]),
                                           low_half(to[i]), true}));
                }
            }));
    }
    return columns;
}

}  // namespace trilith
