// Counts at each vertex the triangles of some types.
#include "listing/query_plan.h"
#include "measure/tally.h"
#include "scratch/sums.h"

namespace trilith {
namespace {

class TypedVertexSink final : public TriangleSink {
public:
    TypedVertexSink(const EdgeColumns& columns, TriadSet types, Sums<uint64_t>& sums)
        : columns_(columns.without_values()), types_(types), sums_(sums) {}

    Needs needs() const override {
        return {.detail = Detail::kAllEdges, .note = Note::kRank, .columns = columns_};
    }
    uint64_t total() const { return total_; }

    void take(unsigned thread, const Fans& fans) override {
        auto& adder = sums_.adder(thread);
        uint64_t total = 0;
        fans.for_each([&](const FanView& fan) {
            const uint8_t* of_cone = fans.block.cells_of(fan.cone, 0).arcs;
            const uint32_t first = fan.cone.begin;
            uint64_t count = 0;
            for (size_t i = 0; i < fan.size(); ++i) {
                const unsigned arcs =
                    arcs_of_triangle(of_cone[fan.uv - first], fans.chunk.cells.arcs[fan.vw(i)],
                                     of_cone[fan.uw(i) - first]);
                const uint64_t is_wanted = types_ >> kTriads[arcs].type & 1;
                adder.add(fans.block.targets[fan.uw(i)], is_wanted);
                count += is_wanted;
            }
            adder.add(fan.pivot, count);
            adder.add(fans.block.rank_of(fan.cone), count);
            total += count;
        });
        total_ += total;
    }

    // What waits is kept in proportion to the graph.
    bool is_full() const override {
        return sums_.waiting_bytes() > 64 * kMiB + sizeof(uint64_t) * columns_.arcs.size();
    }
    void catch_up(const Budget& budget) override { sums_.settle(budget); }

private:
    EdgeColumns columns_;
    TriadSet types_;
    Sums<uint64_t>& sums_;
    std::atomic<uint64_t> total_ = 0;
};

}  // namespace

VertexTally tally_vertices_of_types(const PreparedGraph& graph, TriadSet types, Lister& lister,
                                    const WorkPhase& phase) {
    const size_t bytes = phase.bytes();
    Sums<uint64_t> sums(phase, graph.totals.vertices, resident_bytes_for_sums(graph.lists, bytes),
                        bytes / 5, bytes / 3);
    TypedVertexSink sink(graph.columns, types, sums);
    lister.run(graph.lists, phase, sink);
    return {.total_triangles = sink.total(), .triangles = sums.finish()};
}

}  // namespace trilith
