// The dictionary's sort: it takes ids with tags, and gives each distinct id its ordinal.
#pragma once

#include "graph/ids.h"
#include "graph/value_codes.h"
#include "storage/sort/key_sorter.h"
#include "storage/sort/string_sorter.h"

namespace trilith {

template <class Key>
class IdSorter;

template <>
class IdSorter<Id> {
public:
    using Record = uint128_t;

    /// Signed ids go in as their two's complement, and come out as their `code_of_signed`.
    IdSorter(const WorkPhase& phase, size_t bytes, uint64_t most_ids, bool are_signed)
        : sorter_(phase, bytes, most_ids), sign_bit_(are_signed ? kTopBit : 0) {}

    void add(unsigned thread, Id id, uint64_t tag) {
        sorter_.writer(thread).add(uint128_t{id ^ sign_bit_} << 64 | tag);
    }
    void drain(const SortedSink<Record>& sink) { sorter_.drain(sink); }

    /// As IdsWriter takes it. It lies in the record.
    static std::string_view id_of(const Record& record) {
        return bytes_of(record).substr(sizeof(Id));
    }
    static uint64_t tag_of(Record record) { return static_cast<uint64_t>(record); }

private:
    KeySorter<uint128_t> sorter_;
    Id sign_bit_;
};

template <>
class IdSorter<Name> {
public:
    using Record = StringRecord;

    IdSorter(const WorkPhase& phase, size_t bytes, uint64_t /*most_ids*/, bool /*are_signed*/)
        : sorter_(phase, bytes, phase.threads()) {}

    void add(unsigned thread, Name id, uint64_t tag) {
        sorter_.writer(thread).add(id, bytes_of(tag));
    }
    void drain(const SortedSink<Record>& sink) { sorter_.drain(sink); }

    static std::string_view id_of(Record record) { return record.key(); }
    static uint64_t tag_of(Record record) { return load<uint64_t>(record.value().data()); }

private:
    StringSorter sorter_;
};

/// Drains the sorter, and returns the ordinal of each of that many tags.
template <class Key>
Column<uint32_t> give_ordinals(IdSorter<Key>& sorter, uint64_t tags, const WorkPhase& phase,
                               Ids& ids);

[[noreturn]] void fail_too_many_vertices();

}  // namespace trilith
