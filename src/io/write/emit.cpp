#include "io/write/emit.h"

#include <numeric>

#include "io/write/sorted_rows.h"

namespace trilith {
namespace {

// For each thread. A larger one is no faster, and leaves the processor's cache.
size_t buffer_bytes_for(const WorkPhase& phase, size_t copies = 0) {
    return std::min(phase.bytes() / std::max<size_t>(32, 8 * (1 + copies)) / phase.threads(),
                    256 * kKiB);
}

// A thread spells its slice while it waits for its turn to write, as far as its buffer goes.
template <class Sorter>
uint64_t write_sorted(const WorkPhase& phase, const Emission& emission, Sorter& sorter,
                      size_t bytes) {
    using Slice = std::span<const typename Sorter::Record>;
    constexpr size_t kRoomForSlice = 4 * kMiB;
    constexpr size_t kAtOnce = 128;
    const Threads threads = phase.threads();
    const std::optional<uint64_t> limit = emission.selection.limit;
    const size_t buffer_bytes =
        std::min(bytes / 6 / (1 + emission.destination.copies) / threads, kRoomForSlice);
    Rows rows(phase, emission.destination, emission.table, limit, buffer_bytes);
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
        phase.monitor().advance(slice.size());
    };
    return rows.fill([&] { sorter.drain({spell_ahead, write}); });
}

template <class Sorter>
uint64_t emit_sorted(const WorkPhase& phase, const Emission& emission, const Query& query) {
    const size_t bytes = phase.bytes();
    Sorter sorter(phase, divide(bytes, Need{2}, Need{3})[0], emission);
    uint64_t unsorted = 0;
    {
        const Destination to_sorter{
            &kRaw, [&](unsigned thread, std::string_view raw) { sorter.add(thread, raw); }};
        Rows rows(phase, to_sorter, emission.table.with_figures_shown(), std::nullopt,
                  buffer_bytes_for(phase));
        unsorted = rows.fill([&] { query(rows); });
    }
    phase.monitor().begin("output", unsorted, "rows");
    return write_sorted(phase, emission, sorter, bytes);
}

}  // namespace

uint64_t emit(const WorkPhase& phase, const Emission& emission, const Query& query) {
    if (!emission.selection.sort) {
        Rows rows(phase, emission.destination, emission.table, emission.selection.limit,
                  buffer_bytes_for(phase, emission.destination.copies));
        return rows.fill([&] { query(rows); });
    }
    if (emission.are_names) return emit_sorted<StringRowSorter<Name>>(phase, emission, query);
    if (emission.table.ids + emission.table.kept_figures() > kRowFields)
        return emit_sorted<StringRowSorter<Id>>(phase, emission, query);
    // The top bit of a key stays clear, since the all-ones key is reserved.
    const auto fields = field_bits(emission);
    const unsigned bits = std::accumulate(fields.begin(), fields.end(), 0U);
    const auto emit_through = bits < 64    ? emit_sorted<NumericRowSorter<uint64_t>>
                              : bits < 128 ? emit_sorted<NumericRowSorter<uint128_t>>
                                           : emit_sorted<NumericRowSorter<WideKey>>;
    return emit_through(phase, emission, query);
}

}  // namespace trilith
