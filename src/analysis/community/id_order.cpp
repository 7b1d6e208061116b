#include "analysis/community/id_order.h"

#include "storage/scatter.h"
#include "storage/sort/key_sorter.h"
#include "storage/sort/string_sorter.h"

namespace trilith {

Column<uint32_t> places_in_id_order(const Ids& ids, const WorkPhase& phase) {
    const auto for_each_rank = [&](const auto& take) {
        for_each_piece(phase.threads(), ids.size(), 16 * kColumnBlock,
                       [&](unsigned thread, uint64_t first, size_t count) {
                           IdReader reader(ids);
                           for (uint64_t rank = first; rank < first + count; ++rank)
                               take(thread, reader, narrow(rank));
                       });
    };
    const size_t bytes = phase.bytes();
    if (ids.are_narrow()) {
        // Such ids are in order as they are.
        ColumnWriter<uint32_t> narrow_ids(phase.pages());
        IdReader reader(ids);
        for (uint64_t rank = 0; rank < ids.size(); ++rank)
            narrow_ids.push(low_half(reader.number(rank)));
        return narrow_ids.finish();
    }
    Scatter<uint32_t> places(phase, ids.size(), bytes / 3, bytes);
    uint32_t next = 0;
    if (ids.are_names) {
        StringSorter sorter(phase, phase.bytes(), phase.threads());
        for_each_rank([&](unsigned thread, IdReader& reader, Rank rank) {
            sorter.writer(thread).add(reader.name(rank), bytes_of(rank));
        });
        sorter.drain({nullptr, [&](unsigned thread, std::span<const StringRecord> records) {
                          for (const StringRecord record : records)
                              places.set(thread, load<Rank>(record.value().data()), next++);
                      }});
    } else {
        KeySorter<uint128_t> sorter(phase, phase.bytes(), ids.size());
        for_each_rank([&](unsigned thread, IdReader& reader, Rank rank) {
            sorter.writer(thread).add(uint128_t{reader.number(rank)} << 32 | rank);
        });
        sorter.drain({nullptr, [&](unsigned thread, std::span<const uint128_t> keys) {
                          for (const uint128_t key : keys)
                              places.set(thread, static_cast<Rank>(key), next++);
                      }});
    }
    return places.finish();
}

}  // namespace trilith
