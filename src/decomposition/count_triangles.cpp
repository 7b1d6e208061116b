#include <atomic>

#include "graph/gather.h"
#include "decomposition/module_triangles.h"
#include "decomposition/tree_reader.h"

namespace trilith {
namespace {

// Sums the product of the three members' sizes over the quotients' triangles.
class WeightedCount final : public TriangleSink {
public:
    WeightedCount(const Column<uint32_t>& sizes, unsigned threads, size_t bytes)
        : column_(sizes), sizes_(sizes, bytes), cone_sizes_(threads) {}

    size_t resident_bytes() const { return sizes_.resident_bytes(); }
    uint64_t total() const { return total_; }

    Needs needs() const override {
        if (sizes_.is_resident()) return {Detail::kConeEdges, false, {}};
        return {Detail::kAllEdges,
                false,
                {sizeof(uint32_t) + Gather::kBytesPerRank, sizeof(uint32_t), 0, sizeof(uint32_t)}};
    }

    void begin_chunk(const Chunk& chunk) override {
        if (sizes_.is_resident()) return;
        pivot_sizes_ = Buffer<uint32_t>(chunk.end - chunk.first);
        column_.read(chunk.first, pivot_sizes_);
        target_sizes_ = Buffer<uint32_t>(chunk.targets.size());
        sizes_.look_up(chunk.targets, target_sizes_.data());
    }
    void end_chunk() override {
        pivot_sizes_ = {};
        target_sizes_ = {};
    }
    void begin_block(unsigned thread, const Block& block) override {
        if (sizes_.is_resident()) return;
        ColumnReader<uint32_t> reader(column_);
        cone_sizes_[thread].resize(block.cones.size());
        for (size_t i = 0; i < block.cones.size(); ++i)
            cone_sizes_[thread][i] = reader[block.cones[i].rank];
    }

    void take(unsigned thread, const Chunk& chunk, const Block& block,
              const Matches& matches) override {
        const auto resident = sizes_.resident();
        uint64_t sum = 0;
        uint32_t at = 0;
        for (const Fan& fan : matches.fans()) {
            const Rank pivot = block.targets[fan.pivot_at];
            uint64_t closers = 0;
            if (sizes_.is_resident()) {
                for (; at < fan.end; ++at)
                    closers += resident[block.targets[matches.in_block()[at]]];
                sum += closers * resident[pivot] * resident[block.cones[fan.cone].rank];
            } else {
                for (; at < fan.end; ++at) closers += target_sizes_[matches.in_chunk()[at]];
                sum += closers * pivot_sizes_[pivot - chunk.first] * cone_sizes_[thread][fan.cone];
            }
        }
        total_ += sum;
    }

private:
    Column<uint32_t> column_;
    Gather sizes_;
    Buffer<uint32_t> pivot_sizes_;
    Buffer<uint32_t> target_sizes_;
    std::vector<std::vector<uint32_t>> cone_sizes_;
    std::atomic<uint64_t> total_ = 0;
};

uint64_t count_from_tree(const PreparedGraph& graph, Shard shard, unsigned threads) {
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
                           sum += trees[thread].inner_edges(trees[thread].member(low_half(rank))) *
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
    const uint64_t from_tree = count_from_tree(graph, shard, workspace.threads());
    WeightedCount sink(graph.modules->members.size, workspace.threads(), bytes);
    lister.run(graph.lists, bytes - sink.resident_bytes(), sink, shard);
    return from_tree + sink.total();
}

}  // namespace trilith
