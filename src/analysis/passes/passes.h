// The passes that most analyses make: over G*, over ids and over sorted records.
#pragma once

#include "graph/lists.h"
#include "runtime/plan.h"
#include "storage/sort/sorted_sink.h"
#include "storage/work_phase.h"

namespace trilith {

/// `for_each_band` with the threads of the phase, and bands that suit what it has left.
inline void scan_lists(const OrientedGraph& graph, const WorkPhase& phase,
                       const std::function<void(unsigned thread, const Lists& band)>& take,
                       RankRange cones = {0, UINT32_MAX}) {
    for_each_band(graph, phase.threads(), phase.budget(),
                  plan_batch(phase.bytes(), phase.threads()), take, cones);
}

/// Calls `take(thread, reader, index)` for each id.
template <class Take>
void for_each_id(const Ids& ids, Threads threads, const Take& take) {
    const auto take_piece = [&](unsigned thread, uint64_t first, size_t count) {
        IdReader reader(ids);
        for (uint64_t index = first; index < first + count; ++index) take(thread, reader, index);
    };
    for_each_piece(threads, ids.size(), 16 * kColumnBlock, take_piece);
}

/// Calls `take(record)` for each in order. No two calls overlap, so all may act as thread 0.
template <class Record, class Sorter, class Take>
void drain_each(Sorter& sorter, const Take& take) {
    sorter.drain({.take = [&](unsigned /*thread*/, std::span<const Record> records) {
        for (const Record& record : records) take(record);
    }});
}

/// The column of `value_of(index)`, which is called once for each, in order.
template <class T, class ValueOf>
Column<T> stored_column(Pages& pages, uint64_t size, ValueOf value_of) {
    ColumnWriter<T> writer(pages);
    for (uint64_t index = 0; index < size; ++index) writer.push(value_of(index));
    return writer.finish();
}

}  // namespace trilith
