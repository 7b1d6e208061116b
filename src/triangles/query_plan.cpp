#include "triangles/query_plan.h"

namespace trilith {
namespace {

// Filling a large budget takes seconds, and a reader may want only a few rows. So the triangles
// among the first ranks, which need little memory, are listed before the others.
Rank end_of_opening(const OrientedGraph& graph, const Tuning& tuning, size_t bytes) {
    constexpr uint64_t kShare = 32;
    if (std::min<uint64_t>(bytes, bytes_for_one_chunk(graph.shape())) <
        128 * tuning.processor_cache_bytes)
        return 0;
    ColumnReader<uint64_t> offsets(graph.offsets);
    const uint64_t edges = std::min(graph.edges() / kShare, tuning.processor_cache_bytes);
    return narrow(first_failing(0, graph.vertices() / kShare,
                                [&](uint64_t rank) { return offsets[rank] < edges; }));
}

// The sink's table gets what one chunk would leave over, within bounds that starve neither.
size_t share_for_labels(const OrientedGraph& lists, size_t cell_bytes, size_t bytes) {
    const uint64_t for_loop = bytes_for_one_chunk(lists.shape()) + 2 * lists.edges() * cell_bytes;
    return std::clamp(less(bytes, for_loop), bytes / 5 * 2, bytes / 4 * 3);
}

}  // namespace

size_t bytes_worth_using(const LabelledQuery& query, size_t bytes) {
    constexpr uint64_t kFewRows = 1'000'000;
    constexpr size_t kBytesForFewRows = 512 * kMiB;
    return query.most_rows > 0 && query.most_rows <= kFewRows ? std::min(bytes, kBytesForFewRows)
                                                              : bytes;
}

Rank labels_worth_keeping(const OrientedGraph& lists, uint64_t shares) {
    constexpr uint64_t kEdgesPerLabel = 4;
    return narrow(std::min(lists.vertices() / 2, lists.edges() / shares / kEdgesPerLabel));
}

std::vector<QueryPart> plan_query(const LabelledQuery& query, const Lister& lister,
                                  const WorkPhase& phase) {
    const size_t bytes = phase.bytes();
    const Rank opening =
        query.most_rows > 0 ? end_of_opening(query.lists, phase.tuning(), bytes) : 0;
    const auto planned = [&](const OrientedGraph& lists, const Ids& ids, const Scope& scope) {
        return QueryPart{lists, ids, scope, share_for_labels(lists, query.cell_bytes, bytes)};
    };
    const RankRange pivots = lister.pivots_of(query.lists, query.shard);
    begin_listing(query.lists, pivots, {.detail = Detail::kConeEdges}, phase.monitor());
    if (lister.has_dealt_ahead()) {
        QueryPart part = planned(query.lists, query.ids, {pivots});
        part.most_resident = labels_worth_keeping(query.lists, query.shard.count);
        return {part};
    }
    if (pivots.first >= std::min(opening, pivots.end))
        return {planned(query.lists, query.ids, {pivots})};
    return {planned(query.lists.before(opening), query.ids.before(opening),
                    {{pivots.first, std::min(pivots.end, opening)}}),
            planned(query.lists, query.ids, {pivots, opening})};
}

size_t resident_bytes_for_sums(const OrientedGraph& lists, size_t bytes) {
    return std::clamp(less(bytes, bytes_for_one_chunk(lists.shape())), bytes / 3, bytes / 2);
}

}  // namespace trilith
