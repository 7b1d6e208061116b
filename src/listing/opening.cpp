#include "listing/opening.h"

#include "listing/shards.h"

namespace trilith {
namespace {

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

}  // namespace

void list_with_opening(const OrientedGraph& lists, const Ids& ids, Shard shard,
                       const Tuning& tuning, size_t bytes, const ListPart& list) {
    const RankRange pivots = pivots_of_shard(lists, shard);
    const Rank end = end_of_opening(lists, tuning, bytes);
    if (pivots.first >= std::min(end, pivots.end)) return list(lists, ids, {pivots});
    list(lists.before(end), ids.before(end), {{pivots.first, std::min(pivots.end, end)}});
    list(lists, ids, {pivots, end});
}

}  // namespace trilith
