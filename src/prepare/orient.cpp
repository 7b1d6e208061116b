#include "prepare/orient.h"

#include "prepare/arc_keys.h"
#include "prepare/edge_bins.h"
#include "prepare/event_keys.h"
#include "prepare/rank_rows.h"

namespace trilith {
namespace {

template <class Keys>
PreparedGraph sort_edges(NumberedRows numbered, EdgeRows::ByRange& dealt, const UnorderedIds& ranks,
                         const WorkPhase& phase) {
    const Keys keys(numbered);
    const uint64_t rows = numbered.rows->size();
    const size_t merging_bytes = phase.bytes();
    phase.monitor().begin("sort", rows);
    std::optional<RangeWalk> walk(std::in_place, dealt, numbered.ordinals, numbered.ordinals,
                                  numbered.attributes.tail_bytes(), phase);
    const auto sort_with = [&](auto& sorter) {
        const uint64_t loops = RowRanker(*walk, keys, sorter, phase).run(ranks);
        walk.reset();
        numbered.rows.reset();
        phase.monitor().begin("merge", rows - loops);
        PreparedGraph graph = keys.write_lists(sorter, rows, ranks.order.ranks(), phase);
        const uint64_t edges = graph.lists.edges();
        graph.totals = {ranks.order.ranks(), edges, loops - numbered.declarations,
                        rows - loops - edges};
        return graph;
    };
    if constexpr (std::is_same_v<Keys, PlainKeys>) {
        if (auto plan = EdgeBins::plan(ranks.order, rows, phase, merging_bytes)) {
            EdgeBins bins(std::move(*plan), phase);
            return sort_with(bins);
        }
    }
    KeySorter<typename Keys::Key> sorter(phase, Keys::sorting_bytes(phase.bytes()),
                                         Keys::kMostPerRow * rows, keys.equal_keys());
    return sort_with(sorter);
}

}  // namespace

Orientation orient(NumberedRows rows, Workspace& workspace) {
    const WorkPhase phase =
        workspace.begin_phase(rows.rows->has_dealt() ? UINT64_MAX : 0).for_items(rows.rows->size());
    phase.monitor().begin("rank", rows.rows->size());
    EdgeRows::ByRange& dealt = rows.rows->by_range(rows.ordinals, phase);
    UnorderedIds ranks = rank_vertices(rows, dealt, phase);
    const Attributes attributes = rows.attributes;
    const auto sort = attributes.has_times
                          ? (attributes.reads_values ? sort_edges<EventKeys<WideKey>>
                                                     : sort_edges<EventKeys<uint128_t>>)
                      : !attributes.any()            ? sort_edges<PlainKeys>
                      : attributes.tail_bytes() <= 1 ? sort_edges<ArcKeys<uint64_t>>
                                                     : sort_edges<ArcKeys<uint128_t>>;
    try {
        PreparedGraph graph = sort(std::move(rows), dealt, ranks, phase);
        return {std::move(graph), std::move(ranks)};
    } catch (const Unfoldable& fault) {
        fail_to_fold(fault, attributes, ranks);
    }
}

}  // namespace trilith
