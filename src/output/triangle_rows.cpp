#include "output/triangle_rows.h"

#include "output/label_sink.h"
#include "output/plain_labels.h"

namespace trilith {
namespace {

class TriangleRows final : public LabelSink {
public:
    TriangleRows(PlainLabels& labels, Rows& rows)
        : LabelSink(labels.in_advance(), rows), plain_(labels) {}

    void take(unsigned thread, const Chunk& /*chunk*/, const Block& block,
              const Matches& matches) override {
        fetch_labels(block, matches);
        const LabelTable::View table = labels().table();
        const uint32_t* slots = labels().slots(block.targets);
        Rows::Writer& writer = rows().writer(thread);
        uint32_t begin = 0;
        for (const Fan& fan : matches.fans()) {
            const Rank pivot = block.targets[fan.pivot_at];
            std::string_view u = labels().of_cone(thread, block, fan.cone);
            std::string_view v = labels().of_pivot(pivot);
            if (u.empty()) u = plain_.spell_late(thread, 0, block.cones[fan.cone].rank);
            if (v.empty()) v = plain_.spell_late(thread, 1, pivot);
            const uint32_t* at = positions(matches) + begin;
            writer.add_fan(u, v, fan.end - begin, [&, table, slots, at](size_t i) {
                const std::string_view w = table[slots[at[i]]];
                if (!w.empty()) [[likely]]
                    return w;
                return plain_.spell_late(thread, 2, block.targets[matches.in_block()[begin + i]]);
            });
            begin = fan.end;
        }
    }

private:
    PlainLabels& plain_;
};

}  // namespace

void write_triangle_rows(const PreparedGraph& graph, Lister& lister, Shard shard, Rows& rows,
                         const OutputPlan& plan) {
    lister.workspace().monitor().begin("list");
    PlainLabels labels(graph.ids, rows.format(), lister.workspace().threads(), plan);
    TriangleRows sink(labels, rows);
    lister.run(graph.lists, plan.query_bytes - labels.in_advance().resident_bytes(), sink, shard);
}

}  // namespace trilith
