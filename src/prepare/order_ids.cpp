// Puts the ids in the order of their ranks.
#include "prepare/orient.h"
#include "prepare/rank_order.h"
#include "scratch/scatter.h"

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
                       for (uint64_t ordinal = first; ordinal < first + count;) {
                           for (const Rank rank : ranks.from(ordinal)) {
                               if (rank != kNoRank) take(thread, rank, ids, ordinal);
                               ++ordinal;
                           }
                       }
                       workspace.monitor().advance(count);
                   });
}

template <class Number>
Column<Number> order_numbers(const UnorderedIds& unordered, uint64_t vertices,
                             Workspace& workspace) {
    const size_t bytes = workspace.memory();
    Scatter<Number> by_rank(workspace, vertices, bytes, bytes);
    for_each_vertex(unordered, workspace,
                    [&](unsigned thread, Rank rank, IdReader& ids, uint64_t ordinal) {
                        by_rank.set(thread, rank,
                                    narrow<Number>(unordered.ids ? ids.number(ordinal) : ordinal));
                    });
    return by_rank.finish();
}

Ids order_names(const UnorderedIds& unordered, Workspace& workspace) {
    const size_t bytes = workspace.memory();
    StringSorter sorter(workspace, bytes, workspace.threads());
    for_each_vertex(
        unordered, workspace, [&](unsigned thread, Rank rank, IdReader& ids, uint64_t ordinal) {
            sorter.writer(thread).add(bytes_of(__builtin_bswap32(rank)), ids.name(ordinal));
        });
    IdsWriter ordered(workspace.pages(), true, workspace.threads());
    sorter.drain(bytes, {[&](unsigned thread, std::span<const StringRecord> records) {
                             for (const StringRecord record : records)
                                 ordered.push(thread, record.value());
                         },
                         [&](unsigned thread, auto /*records*/) { ordered.place(thread); },
                         [&](unsigned thread, auto /*records*/) { ordered.write(thread); }});
    return ordered.finish();
}

}  // namespace

Ids order_ids(const UnorderedIds& unordered, uint64_t vertices, Workspace& workspace) {
    const uint64_t ordinals = unordered.rank_of_ordinal.size();
    workspace.monitor().begin("ids", ordinals, "ids");
    if (unordered.ids && unordered.ids->are_names) return order_names(unordered, workspace);
    const Id greatest = unordered.ids ? unordered.ids->greatest : ordinals - 1;
    return {false,
            greatest,
            greatest > UINT32_MAX
                ? order_numbers<Id>(unordered, vertices, workspace)
                : widened(order_numbers<uint32_t>(unordered, vertices, workspace)),
            {}};
}

}  // namespace trilith
