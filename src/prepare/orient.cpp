#include "prepare/orient.h"

#include "prepare/edge_sorter.h"
#include "prepare/rank_rows.h"

namespace trilith {
namespace {

// Gives the rows' ends their ranks, sorts the rows by them, and writes the lists. It frees the
// rows.
template <class Keys>
PreparedGraph sort_into_lists(const Keys& keys, NumberedRows& rows, EdgeRows::ByRange& dealt,
                              const UnorderedIds& ids, bool by_stxxl, const WorkPhase& phase) {
    const uint64_t count = rows.rows->size();
    const RankRange cones{0, ids.order.ranks()};
    const size_t merging_bytes = phase.bytes();

    phase.monitor().begin("sort", count);
    std::optional<RangeWalk> walk(std::in_place, dealt, rows, ids.order.ranks(),
                                  rows.attributes.tail_bytes(), phase);
    const auto sorter =
        sorter_for(keys, count, {&ids.order, cones, merging_bytes}, by_stxxl, phase);
    const uint64_t loops =
        RankRows<Keys>::into(sorter.inlet, *walk, keys, ids.degrees, ids.order, phase);
    walk.reset();
    rows.rows.reset();

    phase.monitor().begin("merge", count - loops);
    PreparedGraph graph = keys.write_lists(sorter.drain, count, cones, phase);
    const uint64_t edges = graph.events ? 0 : graph.lists.edges();
    graph.totals = {ids.order.ranks(), edges, loops - rows.declarations, count - loops - edges};
    return graph;
}

}  // namespace

Orientation orient(NumberedRows rows, Workspace& workspace) {
    const uint64_t count = rows.rows->size();
    const WorkPhase phase =
        workspace.begin_phase(rows.rows->has_dealt() ? UINT64_MAX : 0).for_items(count);
    phase.monitor().begin("rank", count);
    EdgeRows::ByRange& dealt = rows.rows->by_range(rows.ordinals, phase);
    UnorderedIds ids = rank_vertices(rows, dealt, phase, true, nullptr);
    try {
        PreparedGraph graph = with_keys_of(rows, [&](const auto& keys) {
            return sort_into_lists(keys, rows, dealt, ids, workspace.sorts_by_stxxl(), phase);
        });
        return {std::move(graph), std::move(ids), count};
    } catch (const Unfoldable& fault) {
        fail_to_fold(fault, rows.attributes, ids);
    }
}

}  // namespace trilith
