#include "prepare/orient.h"
#include "prepare/rank_order.h"
#include "scratch/sums.h"

namespace trilith {
namespace {

constexpr size_t kOrdinalsPerTask = 16 * kColumnBlock;

// Calls `take(thread, rank, ids, ordinal)` for every vertex.
template <class Take>
void for_each_vertex(const UnorderedIds& unordered, Workspace& workspace, const Take& take) {
    for_each_piece(workspace.threads(), unordered.rank_of_ordinal.size(), kOrdinalsPerTask,
                   [&](unsigned thread, uint64_t first, size_t count) {
                       ColumnReader<Rank> ranks(unordered.rank_of_ordinal);
                       IdReader ids(unordered.ids.value_or(Ids{}));
                       for (uint64_t ordinal = first; ordinal < first + count; ++ordinal) {
                           const Rank rank = ranks[ordinal];
                           if (rank != kNoRank) take(thread, rank, ids, ordinal);
                       }
                       workspace.monitor().advance(count);
                   });
}

}  // namespace

Ids order_ids(const UnorderedIds& unordered, uint64_t vertices, Workspace& workspace) {
    const uint64_t ordinals = unordered.rank_of_ordinal.size();
    workspace.monitor().begin("ids", ordinals, "ids");
    const size_t bytes = workspace.memory();

    if (unordered.ids && unordered.ids->are_names) {
        StringSorter sorter(workspace, bytes, workspace.threads());
        for_each_vertex(
            unordered, workspace, [&](unsigned thread, Rank rank, IdReader& ids, uint64_t ordinal) {
                sorter.writer(thread).add(bytes_of(__builtin_bswap32(rank)), ids.name(ordinal));
            });
        IdsWriter ordered(workspace.pages(), true);
        sorter.drain(bytes, [&](StringRecord record) { ordered.push(record.value()); });
        return ordered.finish();
    }

    Sums by_rank(workspace, vertices, bytes, bytes);
    for_each_vertex(
        unordered, workspace, [&](unsigned thread, Rank rank, IdReader& ids, uint64_t ordinal) {
            by_rank.adder(thread).add(rank, unordered.ids ? ids.number(ordinal) : ordinal);
        });
    return {false,
            unordered.ids ? unordered.ids->greatest : ordinals - 1,
            by_rank.finish_as_column<Id>(),
            {}};
}

}  // namespace trilith
