#include "analysis/community/id_order.h"

#include "analysis/passes/passes.h"
#include "storage/scatter.h"
#include "storage/sort/key_sorter.h"
#include "storage/sort/string_sorter.h"

namespace trilith {

Column<uint32_t> places_in_id_order(const Ids& ids, const WorkPhase& phase) {
    if (ids.are_narrow()) {
        // Such ids are in order as they are.
        IdReader reader(ids);
        return stored_column<uint32_t>(phase.pages(), ids.size(), [&](uint64_t rank) {
            return low_half(reader.number(rank));
        });
    }
    Scatter<uint32_t> places(phase, ids.size(), phase.bytes() / 3, phase.bytes());
    uint32_t next = 0;
    if (ids.are_names) {
        StringSorter sorter(phase, phase.bytes(), phase.threads());
        for_each_id(ids, phase.threads(), [&](unsigned thread, IdReader& reader, uint64_t rank) {
            sorter.writer(thread).add(reader.name(rank), bytes_of(narrow(rank)));
        });
        drain_each<StringRecord>(sorter, [&](StringRecord record) {
            places.set(0, load<Rank>(record.value().data()), next++);
        });
    } else {
        KeySorter<uint128_t> sorter(phase, phase.bytes(), ids.size());
        for_each_id(ids, phase.threads(), [&](unsigned thread, IdReader& reader, uint64_t rank) {
            sorter.writer(thread).add(uint128_t{reader.number(rank)} << 32 | rank);
        });
        drain_each<uint128_t>(
            sorter, [&](uint128_t key) { places.set(0, static_cast<Rank>(key), next++); });
    }
    return places.finish();
}

}  // namespace trilith
