#include "output/emit.h"

#include <numeric>

#include "output/sorted_rows.h"

namespace trilith {
namespace {

// For each thread. A larger one is no faster, and leaves the processor's cache.
size_t buffer_bytes_for(size_t bytes, unsigned threads) {
    return std::min(bytes / 32 / threads, 256 * kKiB);
}

size_t left_beside_rows(size_t bytes, const Destination& destination, unsigned threads) {
    const size_t buffer = buffer_bytes_for(bytes, threads);
    const size_t rows = (Rows::Writer::bytes_for(buffer) + destination.copies * buffer) * threads;
    return std::max(less(bytes, rows + destination.own_bytes), bytes / 4);
}

// A thread spells its slice while it waits for its turn to write, as far as its buffer goes.
template <class Sorter>
uint64_t write_sorted(Workspace& workspace, size_t bytes, const Emission& emission,
                      Sorter& sorter) {
    using Slice = std::span<const typename Sorter::Record>;
    constexpr size_t kRoomForSlice = 4 * kMiB;
    constexpr size_t kAtOnce = 128;
    const Threads threads = workspace.threads();
    const std::optional<uint64_t> limit = emission.selection.limit;
    const size_t buffer_bytes =
        std::min(bytes / 6 / (1 + emission.destination.copies) / threads, kRoomForSlice);
    Rows rows(workspace, emission.destination, emission.table, limit, buffer_bytes);
    std::vector<size_t> spelt(threads);
    const auto spell_ahead = [&](unsigned thread, Slice slice) {
        Rows::Writer& writer = rows.writer(thread);
        size_t count = 0;
        // Under a limit, only its turn tells whether a row is wanted.
        while (!limit && count < slice.size()) {
            const Slice some = slice.subspan(count, std::min(kAtOnce, slice.size() - count));
            if (!writer.has_room(Sorter::longest_rows(some))) break;
            sorter.write(some, writer);
            count += some.size();
        }
        writer.encode();
        spelt[thread] = count;
    };
    const auto write = [&](unsigned thread, Slice slice) {
        Rows::Writer& writer = rows.writer(thread);
        writer.flush();
        sorter.write(slice.subspan(spelt[thread]), writer);
        writer.flush();
        workspace.monitor().advance(slice.size());
    };
    return rows.fill([&] { sorter.drain(bytes / 3 * 2, {spell_ahead, write}); });
}

template <class Sorter>
uint64_t emit_sorted(Workspace& workspace, size_t bytes, const Emission& emission,
                     const Query& query) {
    const Threads threads = workspace.threads();
    const size_t left = left_beside_rows(bytes, emission.destination, threads);
    const auto [sort_bytes, query_bytes] = divide(left, Need{2}, Need{3});
    Sorter sorter(workspace, sort_bytes, emission);
    uint64_t unsorted = 0;
    {
        const Destination to_sorter{
            &kRaw, [&](unsigned thread, std::string_view raw) { sorter.add(thread, raw); }};
        Rows rows(workspace, to_sorter, emission.table.with_type_shown(), std::nullopt,
                  buffer_bytes_for(bytes, threads));
        unsorted = rows.fill([&, memory = query_bytes] { query(rows, memory); });
    }
    workspace.monitor().begin("output", unsorted, "rows");
    return write_sorted(workspace, left, emission, sorter);
}

}  // namespace

uint64_t emit(Workspace& workspace, size_t bytes, const Emission& emission, const Query& query) {
    const Threads threads = workspace.threads();
    if (!emission.selection.sort) {
        Rows rows(workspace, emission.destination, emission.table, emission.selection.limit,
                  buffer_bytes_for(bytes, threads));
        return rows.fill(
            [&] { query(rows, left_beside_rows(bytes, emission.destination, threads)); });
    }
    if (emission.are_names)
        return emit_sorted<StringRowSorter<Name>>(workspace, bytes, emission, query);
    if (emission.table.ids + emission.table.kept_figures() > kRowFields)
        return emit_sorted<StringRowSorter<Id>>(workspace, bytes, emission, query);
    // The top bit of a key stays clear, since the all-ones key is reserved.
    const auto fields = field_bits(emission);
    const unsigned bits = std::accumulate(fields.begin(), fields.end(), 0U);
    const auto emit_through = bits < 64    ? emit_sorted<NumericRowSorter<uint64_t>>
                              : bits < 128 ? emit_sorted<NumericRowSorter<uint128_t>>
                                           : emit_sorted<NumericRowSorter<WideKey>>;
    return emit_through(workspace, bytes, emission, query);
}

}  // namespace trilith
