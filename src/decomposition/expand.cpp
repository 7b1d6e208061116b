#include "decomposition/compress.h"
#include "decomposition/gathered_bands.h"
#include "decomposition/tree_reader.h"

namespace trilith {
namespace {

class alignas(kCacheLine) PairWriter {
public:
    explicit PairWriter(Spool& spool) : spool_(&spool), pairs_(8192) {}

    void join(Leaves a, Leaves b) {
        for (uint64_t x = a.start; x < a.end(); ++x) {
            for (uint64_t y = b.start; y < b.end(); ++y) {
                pairs_[count_++] = {low_half(x), low_half(y)};
                if (count_ == pairs_.size()) flush();
            }
        }
    }
    void flush() { spool_->append(pairs_.first(std::exchange(count_, 0))); }

private:
    Spool* spool_;
    Buffer<Pair> pairs_;
    size_t count_ = 0;
};

}  // namespace

EdgeRows expand_edges(const PreparedGraph& graph, Workspace& workspace) {
    workspace.monitor().begin("expand", graph.lists.edges());
    const uint64_t vertices = graph.totals.vertices;
    EdgeRows rows{std::make_unique<Spool>(workspace.pages()), vertices, graph.ids, vertices};
    auto writers = one_per_thread<PairWriter>(workspace.threads(), *rows.pairs);

    const auto& members = graph.modules->members;
    for_each_gathered_band(
        graph.lists, {members.start, members.size}, workspace.threads(), workspace.memory(),
        [&](unsigned thread, const Lists& lists, std::span<const Gathered> gathered) {
            const auto [starts, sizes] = std::pair(gathered[0], gathered[1]);
            for (Rank cone = lists.first; cone < lists.end; ++cone) {
                const Leaves own{starts.of_cones[cone - lists.first],
                                 sizes.of_cones[cone - lists.first]};
                for (uint32_t at = lists.begin_of(cone); at < lists.end_of(cone); ++at) {
                    const Leaves other{starts.of_targets[at], sizes.of_targets[at]};
                    if (std::max(own.end(), other.end()) > vertices)
                        fail_damaged(graph.lists.source, "a module's leaves");
                    writers[thread].join(own, other);
                }
            }
            workspace.monitor().advance(lists.targets.size());
        });

    TreeReader tree(graph, 0);
    for (uint64_t node = 0; node < graph.modules->nodes.kind.size(); ++node) {
        tree.for_each_series_child(
            node, [&](const SeriesChild& child) { writers[0].join(child.module, child.before); });
    }
    for (uint64_t leaf = 0; leaf < vertices; ++leaf) writers[0].join({leaf, 1}, {leaf, 1});
    for (PairWriter& writer : writers) writer.flush();
    return rows;
}

}  // namespace trilith
