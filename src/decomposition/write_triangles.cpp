#include "decomposition/expander.h"
#include "decomposition/gathered_bands.h"
#include "decomposition/module_triangles.h"
#include "output/label_sink.h"

namespace trilith {
namespace {

// The label of a member is those of its leaves, each after its 16-bit length. A large member gets
// none, and is streamed.
constexpr uint64_t kMostLabelledLeaves = 64;

char* spell_member(Expander& expander, Rank rank, const Buffer<char>& spare, char* to) {
    const Module member = expander.tree().member(rank);
    if (member.size > kMostLabelledLeaves) return to;
    char* end = to;
    for (uint64_t leaf = member.start; leaf < member.end(); ++leaf) {
        const std::string_view label(spare.data(), expander.speller().spell(leaf, spare.data()));
        if (static_cast<size_t>(end - to) + sizeof(uint16_t) + label.size() > kMaxLabelBytes)
            return to;
        end = copy_loosely(store(end, static_cast<uint16_t>(label.size())), label);
    }
    return end;
}

template <class Take>
void for_each_leaf(std::string_view member, const Take& take) {
    while (!member.empty()) {
        const std::string_view label(member.data() + sizeof(uint16_t),
                                     load<uint16_t>(member.data()));
        take(label);
        member.remove_prefix(sizeof(uint16_t) + label.size());
    }
}

class QuotientRows final : public LabelSink {
public:
    QuotientRows(ChunkLabels& labels, Rows& rows, std::vector<Expander>& expanders)
        : LabelSink(labels, rows), expanders_(expanders) {}

    void take(unsigned thread, const Chunk& /*chunk*/, const Block& block,
              const Matches& matches) override {
        constexpr size_t kMostClosers = 1024;
        std::array<std::string_view, kMostClosers + kMostLabelledLeaves> closers;
        fetch_labels(block, matches);
        const uint32_t* slots = labels().slots(block.targets);
        uint32_t at = 0;
        for (const Fan& fan : matches.fans()) {
            const Rank pivot = block.targets[fan.pivot_at];
            const std::string_view u = labels().of_cone(thread, block, fan.cone);
            const std::string_view v = labels().of_pivot(pivot);
            while (at < fan.end) {
                size_t count = 0;
                for (; at < fan.end && count < kMostClosers; ++at) {
                    const std::string_view w = labels().table()[slots[positions(matches)[at]]];
                    if (u.empty() || v.empty() || w.empty()) {
                        TreeReader& tree = expanders_[thread].tree();
                        expanders_[thread].write_product(
                            {tree.member(block.cones[fan.cone].rank), tree.member(pivot),
                             tree.member(block.targets[matches.in_block()[at]])});
                    } else {
                        for_each_leaf(w, [&](std::string_view label) { closers[count++] = label; });
                    }
                }
                for_each_leaf(u, [&](std::string_view a) {
                    for_each_leaf(v, [&](std::string_view b) {
                        rows().writer(thread).add_fan(a, b, count,
                                                      [&](size_t i) { return closers[i]; });
                    });
                });
            }
        }
    }

private:
    std::vector<Expander>& expanders_;
};

void write_from_quotient_triangles(const PreparedGraph& graph, Lister& lister, Shard shard,
                                   Rows& rows, std::vector<Expander>& expanders, size_t bytes) {
    const unsigned threads = lister.workspace().threads();
    const uint64_t members = graph.lists.vertices();
    const auto spares = one_per_thread<Buffer<char>>(threads, kMaxLabelBytes);
    const size_t leaf_bytes = sizeof(uint16_t) + typical_label_bytes(graph.ids, rows.format());
    const LabelSource source{
        [&](unsigned thread, Rank rank, char* to) {
            return spell_member(expanders[thread], rank, spares[thread], to);
        },
        leaf_bytes *
            std::min(kMostLabelledLeaves, divide_up(graph.totals.vertices, members + 1) + 1)};
    ChunkLabels labels(source, members, threads, bytes);
    QuotientRows sink(labels, rows, expanders);
    lister.run(graph.lists, bytes - labels.resident_bytes(), sink, shard);
}

void write_from_quotient_edges(const PreparedGraph& graph, Shard shard,
                               std::vector<Expander>& expanders, size_t bytes) {
    for_each_gathered_band(
        graph.lists, {graph.modules->members.neighbours}, low_half(expanders.size()), bytes,
        [&](unsigned thread, const Lists& lists, std::span<const Gathered> neighbours) {
            Expander& expander = expanders[thread];
            const auto write = [&](Rank with_edges, Rank other) {
                if (!is_in(shard, with_edges)) return;
                expander.write_edges_with(expander.tree().member(with_edges),
                                          expander.tree().member(other));
            };
            for (Rank cone = lists.first; cone < lists.end; ++cone) {
                for (uint32_t at = lists.begin_of(cone); at < lists.end_of(cone); ++at) {
                    if (neighbours[0].of_cones[cone - lists.first] != 0)
                        write(cone, lists.targets[at]);
                    if (neighbours[0].of_targets[at] != 0) write(lists.targets[at], cone);
                }
            }
        });
}

void write_from_series_nodes(const PreparedGraph& graph, Shard shard,
                             std::vector<Expander>& expanders) {
    for_each_piece(low_half(expanders.size()), graph.modules->nodes.kind.size(), kColumnBlock / 4,
                   [&](unsigned thread, uint64_t first, size_t count) {
                       Expander& expander = expanders[thread];
                       const std::function write = [&](const SeriesChild& child) {
                           if (!is_in(shard, child.ticket)) return;
                           expander.write_product({child.before, child.module, child.after});
                           expander.write_edges_with(child.module, child.before);
                           expander.write_edges_with(child.module, child.after);
                       };
                       for (uint64_t node = first; node < first + count; ++node)
                           expander.tree().for_each_series_child(node, write);
                   });
}

}  // namespace

void write_module_triangles(const PreparedGraph& graph, Lister& lister, Shard shard, Rows& rows,
                            const OutputPlan& plan) {
    // What an Expander holds besides its cache: a block of each column.
    constexpr size_t kExpanderBytes = 600 * kKiB;
    Workspace& workspace = lister.workspace();
    workspace.monitor().begin("list");
    const size_t bytes =
        plan.query_bytes - std::min(plan.query_bytes / 2, kExpanderBytes * workspace.threads());
    std::vector<Expander> expanders;
    for (unsigned thread = 0; thread < workspace.threads(); ++thread) {
        expanders.emplace_back(graph, rows.writer(thread), rows.format(), plan.cache_bytes);
    }
    write_from_series_nodes(graph, shard, expanders);
    write_from_quotient_edges(graph, shard, expanders, bytes);
    write_from_quotient_triangles(graph, lister, shard, rows, expanders, bytes);
}

}  // namespace trilith
