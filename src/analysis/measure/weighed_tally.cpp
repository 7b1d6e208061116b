// Adds up at each vertex what its triangles weigh, by the cells of their edges.
#include "analysis/measure/summing_sink.h"
#include "analysis/measure/tally.h"

namespace trilith {
namespace {

// `weigh(cone, uv, uw, chunk, vw)` gets the cells of the cone and of the chunk, and places in them.
template <class Weigh>
class WeighingSink final : public VertexSummingSink {
public:
    WeighingSink(const OrientedGraph& graph, EdgeColumns columns, Weigh weigh,
                 const WorkPhase& phase)
        : VertexSummingSink(phase, graph), columns_(std::move(columns)), weigh_(weigh) {}

    Needs needs() const override {
        return {.detail = Detail::kAllEdges, .note = Note::kRank, .columns = columns_};
    }
    uint64_t total() const { return total_; }

    void take(unsigned thread, const Fans& fans) override {
        auto& adder = sums().adder(thread);
        const Weigh weigh = weigh_;
        const Cells of_chunk = fans.chunk.cells;
        const Rank* targets = fans.block.targets.data();
        uint64_t total = 0;
        fans.for_each([&](const FanView fan) {
            const Cells of_cone = fans.block.cells_of(fan.cone, columns_.value_bytes());
            const uint32_t first = fan.cone.begin;
            uint64_t sum = 0;
            for (size_t i = 0; i < fan.size(); ++i) {
                const uint64_t weight =
                    weigh(of_cone, fan.uv - first, fan.uw(i) - first, of_chunk, fan.vw(i));
                adder.add(targets[fan.uw(i)], weight);
                sum += weight;
            }
            adder.add(fan.pivot, sum);
            adder.add(fans.block.rank_of(fan.cone), sum);
            total += sum;
        });
        total_ += total;
    }

private:
    EdgeColumns columns_;
    Weigh weigh_;
    std::atomic<uint64_t> total_ = 0;
};

}  // namespace

VertexTally tally_vertices_of_types(const PreparedGraph& graph, TriadSet types, Lister& lister,
                                    const WorkPhase& phase, const Portion& portion) {
    const auto is_wanted = [types](Cells cone, size_t uv, size_t uw, Cells chunk, size_t vw) {
        return types >>
                   kTriads[arcs_of_triangle(cone.arcs[uv], chunk.arcs[vw], cone.arcs[uw])].type &
               1;
    };
    WeighingSink sink(graph.lists, graph.columns.without_values(), is_wanted, phase);
    lister.run(graph.lists, phase, sink, portion);
    return {.total_triangles = portion.cluster->sum(sink.total()),
            .triangles = sink.finish(*portion.cluster, phase)};
}

Column<uint64_t> tally_products(const OrientedGraph& graph, const Column<uint64_t>& weights,
                                double unit, Lister& lister, const WorkPhase& phase,
                                const Portion& portion) {
    const auto product = [unit](Cells cone, size_t uv, size_t uw, Cells chunk, size_t vw) {
        const auto weight = [](Cells cells, size_t at) {
            return load<double>(cells.values + at * sizeof(double));
        };
        return static_cast<uint64_t>(
            static_cast<int64_t>(unit * weight(cone, uv) * weight(cone, uw) * weight(chunk, vw)));
    };
    WeighingSink sink(graph, {false, ValueKind::kReal, {}, weights}, product, phase);
    lister.run(graph, phase, sink, portion);
    return sink.finish(*portion.cluster, phase);
}

}  // namespace trilith
