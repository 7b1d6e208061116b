#include "analysis/similarity/edge_similarity.h"

#include "analysis/measure/summing_sink.h"
#include "analysis/measure/tally.h"
#include "analysis/passes/edge_ends.h"
#include "analysis/passes/passes.h"
#include "analysis/passes/placed_writer.h"

namespace trilith {
namespace {

// Each edge of a triangle gets the weight of the vertex across from it.
class AdamicAdarSink final : public EdgeSummingSink<uint64_t> {
public:
    AdamicAdarSink(const OrientedGraph& graph, const Column<uint64_t>& ends,
                   const NeighbourWeights& weights, const Portion& portion, const WorkPhase& phase)
        : EdgeSummingSink(phase, graph, portion), ends_(ends), weights_(weights) {}

    Needs needs() const override {
        Needs needs = EdgeSummingSink::needs();
        needs.columns = {false, ValueKind::kUnsigned, {}, ends_};
        needs.chunk_has_cells = false;
        return needs;
    }

    void take(unsigned thread, const Fans& fans) override {
        const auto ends_at = [&](const FanView& fan, uint32_t at) {
            return load<uint64_t>(fans.block.cells_of(fan.cone, sizeof(uint64_t)).values +
                                  (at - fan.cone.begin) * sizeof(uint64_t));
        };
        uint64_t* counters = counters_of(fans.block).data();
        fans.for_each([&](const FanView fan) {
            const uint64_t of_pivot = weights_(low_half(ends_at(fan, fan.uv)));
            uint64_t of_closers = 0;
            for (size_t i = 0; i < fan.size(); ++i) {
                of_closers += weights_(low_half(ends_at(fan, fan.uw(i))));
                counters[fan.uw(i)] += of_pivot;
            }
            counters[fan.uv] += of_closers;
        });
        note_counting_in_block(thread);
        credit_pivot_edges(
            fans, [&](const FanView& fan) { return weights_(high_half(ends_at(fan, fan.uv))); });
    }

private:
    Column<uint64_t> ends_;
    const NeighbourWeights& weights_;
};

// The edges that a peer reads as cones.
std::array<Position, 2> share_read(const OrientedGraph& graph, const Portion& portion) {
    return (portion.is_dealt ? portion : Portion()).own_share(graph);
}

// For each edge of the share, join(the degree of its cone, that of its target).
Column<uint64_t> joined_degrees(const OrientedGraph& graph, const EdgeEnds<uint32_t>& degrees,
                                std::array<Position, 2> share, const WorkPhase& phase) {
    const auto ends = std::make_shared<Spool>(phase.pages());
    ends->reserve((share[1].edge - share[0].edge) * sizeof(uint64_t));
    const auto write_band = [&](unsigned /*thread*/, const Lists& band) {
        PlacedWriter<uint64_t> writer(*ends, band.first_edge - share[0].edge);
        degrees.for_each(band, [&](size_t /*at*/, Rank /*cone*/, uint32_t degree, uint32_t other) {
            writer.push(join(degree, other));
        });
        writer.flush();
    };
    scan_lists(graph, phase, write_band, {narrow(share[0].vertex), narrow(share[1].vertex)});
    return placed_at(share[0].edge, Column<uint64_t>(ends), graph.edges());
}

EdgeFigure sum_neighbours_weights(const OrientedGraph& graph, const EdgeEnds<uint32_t>& degrees,
                                  Lister& lister, const Portion& portion, const WorkPhase& phase) {
    const auto weights = std::make_shared<const NeighbourWeights>(greatest_of(degrees.of_vertices));
    AdamicAdarSink sink(graph, joined_degrees(graph, degrees, share_read(graph, portion), phase),
                        *weights, portion, phase);
    lister.run(graph, phase, sink, portion);
    return
        [weights, sums = sink.finish(phase)](
            const Lists& band, std::span<const uint32_t> /*counts*/, std::span<uint64_t> figures) {
            sums.read(band.first_edge, figures);
            for (uint64_t& figure : figures)
                figure = std::bit_cast<uint64_t>(weights->real_of(figure));
        };
}

}  // namespace

std::vector<EdgeFigure> measure_edges(std::span<const Measure* const> measures,
                                      const OrientedGraph& graph, Lister& lister,
                                      const Portion& portion, const WorkPhase& phase) {
    if (measures.empty()) return {};
    phase.monitor().begin("tally", graph.edges());
    const auto [from, to] = share_read(graph, portion);
    const Column<uint32_t> of_all =
        whole_of(*portion.cluster, count_degrees(graph, phase, portion),
                 equal_shares(*portion.cluster, graph.vertices()), phase);
    const EdgeEnds degrees(graph, of_all, phase, from.edge, to.edge);
    std::vector<EdgeFigure> all;
    for (const Measure* measure : measures) {
        if (measure->weighs_neighbours) {
            all.push_back(sum_neighbours_weights(graph, degrees, lister, portion, phase));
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
