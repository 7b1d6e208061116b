#include <algorithm>
#include <atomic>

#include "analysis/modules/module_triangles.h"
#include "analysis/modules/tree_reader.h"
#include "triangles/rows/labelling_sink.h"

namespace trilith {
namespace {

struct alignas(kCacheLine) Total {
    uint64_t triangles = 0;
};

// Sums the product of the three members' sizes over the quotients' triangles, with all sizes in
// memory. Where twins abound, the closers of a fan mostly stand side by side in the cone's list,
// and running sums along that list then weigh a fan in one step.
class ModuleWeighingSink final : public TriangleSink {
public:
    ModuleWeighingSink(const Column<uint32_t>& sizes, std::span<Total> totals,
                       const WorkPhase& phase)
        : sizes_(phase.budget(), sizes.size(), Use::kAll), totals_(totals) {
        for_each_piece(phase.threads(), sizes.size(), 16 * kColumnBlock,
                       [&](unsigned /*thread*/, uint64_t first, size_t count) {
                           sizes.read(first, sizes_.slice(first, count));
                       });
    }

    Needs needs() const override {
        return {.detail = Detail::kConeEdges, .note = Note::kRank, .counters = true};
    }

    void take(unsigned thread, const Fans& fans) override {
        const NotedBlock& block = fans.block;
        const uint32_t* sizes = sizes_.data();
        const Rank* targets = block.targets.data();

        uint32_t* before = block.counters.data();
        uint64_t total = 0;
        fans.for_each([&](const FanView fan) {
            const Cone cone = fan.cone;
            // The sums start from 1, since 0 says that they are still to be made.
            if (before[cone.begin] == 0) {
                for (uint32_t at = cone.begin, sum = 1; at < cone.end; ++at) {
                    prefetch(sizes + targets[at + kAhead]);
                    before[at] = std::exchange(sum, sum + sizes[targets[at]]);
                }
            }
            const uint32_t first = fan.uw(0);
            const uint32_t end = fan.uw(fan.size() - 1) + 1;
            uint32_t leaves = before[end] - before[first];
            if (end - first != fan.size()) {
                leaves = 0;
                for (size_t i = 0; i < fan.size(); ++i)
                    leaves += before[fan.uw(i) + 1] - before[fan.uw(i)];
            }
            total += uint64_t{leaves} * sizes[block.rank_of(cone)] * sizes[fan.pivot];
        });
        totals_[thread].triangles += total;
    }

    void end_block(unsigned /*thread*/, const NotedBlock& block) override {
        std::ranges::fill(block.counters, 0);
    }

private:
    static constexpr size_t kAhead = 48;  // Within the slack of a Buffer.

    Buffer<uint32_t> sizes_;
    std::span<Total> totals_;
};

// The same sum for any graph and budget. A member's label is the four bytes of its size.
struct WeightedCount {
    std::span<Total> totals;

    template <class Third>
    void add_fan(unsigned thread, std::string_view u, std::string_view v, size_t count,
                 const Third& w, Payload /*none*/) const {
        uint64_t closers = 0;
        for (size_t i = 0; i < count; ++i) closers += load<uint32_t>(w(i).data());
        totals[thread].triangles += closers * load<uint32_t>(u.data()) * load<uint32_t>(v.data());
    }
    void add_narrow(unsigned thread, const NarrowFans& fans) const {
        fans.as_rows([&](std::span<const NarrowRow> triangles) {
            for (const auto& [u, v, w] : triangles) totals[thread].triangles += uint64_t{u} * v * w;
        });
    }
    static RowShape shape() { return {}; }
    void flush() const {}
    static bool is_waited_for() { return false; }
};

uint64_t count_from_tree(const PreparedGraph& graph, Shard shard, Threads threads) {
    constexpr size_t kStep = 8 * kColumnBlock;
    const ModuleTree& modules = *graph.modules;
    auto trees = one_per_thread<TreeReader>(threads, graph, size_t{0});
    std::atomic<uint64_t> total = 0;
    for_each_piece(threads, modules.nodes.kind.size(), kStep,
                   [&](unsigned thread, uint64_t first, size_t count) {
                       uint64_t sum = 0;
                       const std::function add_child = [&](const SeriesChild& child) {
                           if (!is_in(shard, child.ticket)) return;
                           sum += child.before.size * child.module.size * child.after.size +
                                  trees[thread].inner_edges(child.module) *
                                      (child.before.size + child.after.size);
                       };
                       for (uint64_t node = first; node < first + count; ++node)
                           trees[thread].for_each_series_child(node, add_child);
                       total += sum;
                   });
    for_each_piece(threads, graph.lists.vertices(), kStep,
                   [&](unsigned thread, uint64_t first, size_t count) {
                       ColumnReader<uint32_t> neighbours(modules.members.neighbours);
                       uint64_t sum = 0;
                       for (uint64_t rank = first; rank < first + count; ++rank) {
                           if (neighbours[rank] == 0 || !is_in(shard, rank)) continue;
                           sum += trees[thread].inner_edges(trees[thread].member(narrow(rank))) *
                                  neighbours[rank];
                       }
                       total += sum;
                   });
    return total;
}

}  // namespace

uint64_t count_module_triangles(const PreparedGraph& graph, Lister& lister, Shard shard,
                                const WorkPhase& phase) {
    phase.monitor().begin("list");
    uint64_t triangles = count_from_tree(graph, shard, phase.threads());
    const Column<uint32_t>& sizes = graph.modules->members.size;
    std::vector<Total> totals(phase.threads());
    const uint64_t held = graph.lists.vertices() * sizeof(uint32_t);
    const bool twins_abound = graph.lists.edges() <= graph.totals.edges / 4 * 3;
    if (twins_abound && held <= phase.bytes() / 5 * 2) {
        ModuleWeighingSink sink(sizes.first(graph.lists.vertices()), totals, phase);
        lister.run(graph.lists, phase, sink, Portion{shard});
    } else {
        const Ids labels{false, UINT32_MAX, widened(sizes), {}};
        run_labelled({graph.lists, labels, shard}, lister, phase, kBin32, WeightedCount{totals});
    }
    for (const Total& total : totals) triangles += total.triangles;
    return triangles;
}

}  // namespace trilith
