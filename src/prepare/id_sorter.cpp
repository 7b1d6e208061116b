#include "prepare/id_sorter.h"

#include "storage/scatter.h"

namespace trilith {

void fail_too_many_vertices() {
    throw InputError(
        fmt::format("the graph has more than {} vertices, which is Trilith's limit", kMaxVertices));
}

template <class Key>
Column<uint32_t> give_ordinals(IdSorter<Key>& sorter, uint64_t tags, const WorkPhase& phase,
                               Ids& ids) {
    using Sorter = IdSorter<Key>;
    using Sorted = std::span<const typename Sorter::Record>;
    struct alignas(kCacheLine) Slice {
        std::vector<bool> is_new;  // Whether a record's id differs from the one before.
        uint64_t distinct = 0;
        uint64_t first_ordinal = 0;
    };
    std::vector<Slice> slices(phase.threads());
    const auto [setting, slice_bytes] = divide(phase.bytes(), Need{2}, Need{1});
    Scatter<uint32_t> ordinals(phase, tags, setting, 2 * (setting + slice_bytes));
    // The writer holds the ids of each thread's slice.
    Budget of_writer = phase.budget().split(slice_bytes);
    IdsWriter writer(phase.pages(), std::is_same_v<Key, Name>, phase.threads());
    std::string last;
    uint64_t distinct = 0;

    const auto find_distinct = [&](unsigned thread, Sorted records) {
        Slice& slice = slices[thread];
        slice.is_new.assign(records.size(), false);
        slice.distinct = 0;
        for (size_t i = 0; i < records.size(); ++i) {
            if (i > 0 && Sorter::id_of(records[i]) == Sorter::id_of(records[i - 1])) continue;
            slice.is_new[i] = true;
            ++slice.distinct;
            writer.push(thread, Sorter::id_of(records[i]));
        }
    };
    const auto place = [&](unsigned thread, Sorted records) {
        Slice& slice = slices[thread];
        if (distinct > 0 && Sorter::id_of(records.front()) == last) {
            writer.drop_first(thread);
            --distinct;
        }
        slice.first_ordinal = std::exchange(distinct, distinct + slice.distinct);
        if (distinct > kMaxVertices) fail_too_many_vertices();
        last = Sorter::id_of(records.back());
        writer.place(thread);
    };
    const auto write = [&](unsigned thread, Sorted records) {
        writer.write(thread);
        uint64_t ordinal = slices[thread].first_ordinal - 1;
        for (size_t i = 0; i < records.size(); ++i) {
            ordinal += slices[thread].is_new[i] ? 1U : 0U;
            ordinals.set(thread, Sorter::tag_of(records[i]), narrow(ordinal));
        }
    };
    sorter.drain({find_distinct, place, write});
    ids = writer.finish();
    of_writer = {};
    return ordinals.finish();
}

template Column<uint32_t> give_ordinals(IdSorter<Id>&, uint64_t, const WorkPhase&, Ids&);
template Column<uint32_t> give_ordinals(IdSorter<Name>&, uint64_t, const WorkPhase&, Ids&);

}  // namespace trilith
