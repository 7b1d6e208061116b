// Turns a graph with modules back into its edges.
#include "analysis/modules/compress.h"
#include "analysis/modules/gathered_bands.h"
#include "analysis/modules/tree_reader.h"

namespace trilith {
namespace {

class alignas(kCacheLine) PairWriter {
public:
    PairWriter(const EdgeRows::TakeRows& take, unsigned thread) : take_(&take), thread_(thread) {}

    void join(Leaves a, Leaves b) {
        for (uint64_t x = a.start; x < a.end(); ++x) {
            for (uint64_t y = b.start; y < b.end(); ++y) {
                pairs_[count_++] = {narrow(x), narrow(y)};
                if (count_ == pairs_.size()) flush();
            }
        }
    }
    void flush() { (*take_)(thread_, pairs_.first(std::exchange(count_, 0)), nullptr); }

private:
    const EdgeRows::TakeRows* take_;
    unsigned thread_;
    SmallBuffer<Pair, 8192> pairs_;
    size_t count_ = 0;
};

}  // namespace

void expand_edges(const PreparedGraph& graph, const WorkPhase& phase,
                  const EdgeRows::TakeRows& take) {
    phase.monitor().begin("expand", graph.lists.edges());
    const uint64_t vertices = graph.totals.vertices;
    const Threads threads = phase.threads();
    std::vector<PairWriter> writers;
    for (unsigned thread = 0; thread < threads; ++thread) writers.emplace_back(take, thread);

    const auto& members = graph.modules->members;
    for_each_gathered_band(
        graph.lists, {members.start, members.size}, phase,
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
            phase.monitor().advance(lists.targets.size());
        });

    TreeReader tree(graph, 0);
    for (uint64_t node = 0; node < graph.modules->nodes.kind.size(); ++node) {
        tree.for_each_series_child(
            node, [&](const SeriesChild& child) { writers[0].join(child.module, child.before); });
    }
    for (uint64_t leaf = 0; leaf < vertices; ++leaf) writers[0].join({leaf, 1}, {leaf, 1});
    for (PairWriter& writer : writers) writer.flush();
}

NumberedRows expand_edges(const PreparedGraph& graph, const WorkPhase& phase) {
    const uint64_t vertices = graph.totals.vertices;
    auto rows = std::make_unique<EdgeRows>(phase, phase.threads(), phase.bytes() / 4, 0);
    expand_edges(graph, phase, std::bind_front(&EdgeRows::add, rows.get()));
    rows->close();
    return {std::move(rows), vertices, graph.ids, vertices};
}

}  // namespace trilith
