#include "storage/compose.h"

#include "runtime/plan.h"
#include "runtime/simd.h"
#include "storage/scatter.h"

namespace trilith {
namespace {

// What does not fit of the table is read again for each batch of indices.
template <class T>
Column<T> compose_in_batches(const Column<uint32_t>& indices, const Column<T>& table,
                             const WorkPhase& phase) {
    const size_t bytes = phase.bytes();
    // The first ranks are asked for most.
    const Buffer<T> held(phase.budget(), table.size() * sizeof(T) <= bytes / 5 * 3
                                             ? table.size()
                                             : bytes / 4 / sizeof(T));
    table.read(0, held);
    const bool has_all = held.size() == table.size();
    const Threads threads = phase.threads().at_most(bytes / kMiB);
    const size_t step =
        (has_all ? plan_batch(bytes, threads) : std::min(bytes / 2 / threads, size_t{UINT32_MAX})) /
            (sizeof(uint64_t) + sizeof(T)) +
        1;
    const auto keys = one_per_thread<Buffer<uint64_t>>(threads, phase.budget(),
                                                       std::min(step, indices.size()), Use::kPart);
    const auto values = one_per_thread<Buffer<T>>(threads, phase.budget(),
                                                  std::min(step, indices.size()), Use::kPart);
    const auto composed = std::make_shared<Spool>(phase.pages());
    composed->reserve(indices.size() * sizeof(T));
    for_each_piece(
        threads, indices.size(), step, [&](unsigned thread, uint64_t first, size_t count) {
            ColumnReader<uint32_t> wanted(indices);
            size_t waiting = 0;
            for (size_t i = 0; i < count;) {
                const auto some = wanted.from(first + i);
                for (const uint32_t index : some.first(std::min(some.size(), count - i))) {
                    if (index < held.size()) {
                        values[thread][i++] = held[index];
                    } else {
                        keys[thread][waiting++] = join(index, i++);
                    }
                }
            }
            sort_keys(keys[thread].first(waiting));
            ColumnReader<T> reader(table);
            for (const uint64_t key : keys[thread].first(waiting))
                values[thread][low_half(key)] = reader[high_half(key)];
            composed->overwrite(first * sizeof(T), values[thread].data(), count * sizeof(T));
        });
    return Column<T>(composed);
}

struct [[gnu::packed]] Lookup {
    uint32_t index;
    uint64_t place;
};

// The indices are dealt to the ranges of the table, so that it is read once.
template <class T>
Column<T> compose_by_ranges(const Column<uint32_t>& indices, const Column<T>& table,
                            unsigned range_bits, const WorkPhase& phase) {
    const size_t bytes = phase.bytes();
    const Threads threads = phase.threads();
    Buckets lookups(phase.pages(), (table.size() >> range_bits) + 1, bytes / 2 / threads,
                    sizeof(Lookup));
    auto writers = one_per_thread<Buckets::Writer>(threads, lookups, phase.budget());
    for_each_piece(threads, indices.size(), 64 * kColumnBlock,
                   [&](unsigned thread, uint64_t first, size_t count) {
                       phase.monitor().check_stop();
                       ColumnReader<uint32_t> reader(indices);
                       for (uint64_t place = first; place < first + count; ++place) {
                           const uint32_t index = reader[place];
                           writers[thread].add(uint64_t{index} >> range_bits, Lookup{index, place});
                       }
                   });
    flush_all(writers, threads);
    writers.clear();

    Scatter<T> composed(phase, indices.size(), bytes / 2, bytes);
    {
        const Buffer<T> range(phase.budget(), size_t{1} << range_bits);
        Buckets::Readers readers(phase);
        for (uint64_t first = 0; first < table.size(); first += range.size()) {
            table.read(first, range.first(std::min(range.size(), table.size() - first)));
            lookups.for_each<Lookup>(first >> range_bits, readers, Afterwards::kFree,
                                     [&](unsigned thread, std::span<const Lookup> some) {
                                         for (const Lookup& lookup : some)
                                             composed.set(thread, lookup.place,
                                                          range[lookup.index - first]);
                                     });
        }
    }
    return composed.finish();
}

}  // namespace

template <class T>
Column<T> compose(const Column<uint32_t>& indices, const Column<T>& table, const WorkPhase& phase) {
    // Dealing writes each index to scratch space twice, which a small table does not repay.
    constexpr size_t kMostBudgetsInTable = 2;
    const size_t range = std::bit_floor(phase.bytes() / 4 / sizeof(T) | 1);
    const bool deals = table.size() * sizeof(T) > kMostBudgetsInTable * phase.bytes() &&
                       table.size() / range < Buckets::kMostBuckets;
    return deals
               ? compose_by_ranges(indices, table, narrow<unsigned>(std::countr_zero(range)), phase)
               : compose_in_batches(indices, table, phase);
}

template Column<uint32_t> compose(const Column<uint32_t>&, const Column<uint32_t>&,
                                  const WorkPhase&);
template Column<uint64_t> compose(const Column<uint32_t>&, const Column<uint64_t>&,
                                  const WorkPhase&);

}  // namespace trilith
