#include <atomic>

#include "decomposition/module_triangles.h"
#include "decomposition/tree_reader.h"
#include "output/labelling_sink.h"

namespace trilith {
namespace {

struct alignas(kCacheLine) Total {
    uint64_t triangles = 0;
};

// Sums the product of the three members' sizes over the quotients' triangles. A member's label is
// the four bytes of its size.
struct WeightedCount {
    std::span<Total> totals;

    template <class Third>
    void add_fan(unsigned thread, std::string_view u, std::string_view v, size_t count,
                 const Third& w) const {
        uint64_t closers = 0;
        for (size_t i = 0; i < count; ++i) closers += load<uint32_t>(w(i).data());
        totals[thread].triangles += closers * load<uint32_t>(u.data()) * load<uint32_t>(v.data());
    }
    void add_triangles(unsigned thread, std::span<const NarrowTriangle> triangles) const {
        for (const auto& [u, v, w] : triangles) totals[thread].triangles += uint64_t{u} * v * w;
    }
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
                                size_t bytes) {
    Workspace& workspace = lister.workspace();
    workspace.monitor().begin("list");
    uint64_t triangles = count_from_tree(graph, shard, workspace.threads());
    const Ids sizes{false, UINT32_MAX, widened(graph.modules->members.size), {}};
    std::vector<Total> totals(workspace.threads());
    LabellingSink sink(workspace, graph.lists, sizes, kBin32, bytes, WeightedCount{totals});
    lister.run(graph.lists, sink.bytes_left(), sink, shard);
    for (const Total& total : totals) triangles += total.triangles;
    return triangles;
}

}  // namespace trilith
