// How rows become the records of a sorter, and those become rows again. Short numeric rows are
// packed into keys of a fixed width, and the others are strings.
#pragma once

#include "io/write/emit.h"
#include "io/write/row_order.h"
#include "storage/sort/key_sorter.h"
#include "storage/sort/string_sorter.h"

namespace trilith {

/// A key packs up to this many ids and figures.
inline constexpr size_t kRowFields = 4;

/// The bits of each field of a numeric row.
inline std::array<unsigned, kRowFields> field_bits(const Emission& emission) {
    const Table& table = emission.table;
    std::array<unsigned, kRowFields> bits{};
    for (size_t i = 0; i < table.ids + table.kept_figures(); ++i) {
        const uint64_t greatest =
            i < table.ids                                    ? emission.greatest_id
            : table.figures[i - table.ids] == Figure::kCount ? emission.greatest_count
            : table.figures[i - table.ids] == Figure::kType  ? kTriadNames.size()
                                                             : UINT64_MAX;
        bits.at(i) = narrow<unsigned>(std::bit_width(greatest | 1));
    }
    return bits;
}

template <class Key>
class NumericRowSorter {
public:
    using Record = Key;

    NumericRowSorter(const WorkPhase& phase, size_t bytes, const Emission& emission)
        : sorter_(phase, bytes, UINT64_MAX),
          table_(emission.table),
          format_(*emission.destination.format),
          are_narrow_(table_.can_be_narrow() && emission.greatest_id <= UINT32_MAX &&
                      (table_.figures.empty() || !emission.selection.within)),
          bits_(field_bits(emission)) {
        for (size_t i = 0; i < kRowFields; ++i)
            masks_[i] = bits_[i] == 0 ? 0 : UINT64_MAX >> (64 - bits_[i]);
    }

    void add(unsigned thread, std::string_view raw_rows) {
        auto& writer = sorter_.writer(thread);
        const size_t row_bytes = (table_.ids + table_.figures.size()) * sizeof(uint64_t);
        for (const char* row = raw_rows.begin(); row != raw_rows.end(); row += row_bytes) {
            auto fields = load<Fields>(row);
            order_row(table_, std::span(fields).first(table_.ids), &fields[table_.ids]);
            writer.add(key_of(fields));
        }
    }

    void drain(const SortedSink<Key>& sink) { sorter_.drain(sink); }
    static size_t longest_rows(std::span<const Key> keys) {
        return kLongestNumericRow * keys.size();
    }

    void write(std::span<const Key> keys, Rows::Writer& writer) const {
        if (are_narrow_) return write_narrow(keys, writer);
        for (const Key& key : keys) {
            const Fields fields = fields_of(key);
            writer.add_row(
                [&](char* to, size_t column) { return format_.number(to, fields[column]); },
                std::span(fields).subspan(table_.ids, table_.kept_figures()));
        }
    }

private:
    using Fields = std::array<uint64_t, kRowFields>;

    void write_narrow(std::span<const Key> keys, Rows::Writer& writer) const {
        NarrowBatch batch(writer);
        for (const Key& key : keys) {
            const Fields fields = fields_of(key);
            batch.add({low_half(fields[0]), low_half(fields[1]), low_half(fields[2])});
        }
        batch.flush();
    }

    Key key_of(Fields fields) const {
        uint64_t excess = 0;
        for (size_t i = 0; i < kRowFields; ++i) {
            excess |= bits_[i] != 0 ? fields[i] & ~masks_[i] : 0;
            fields[i] &= masks_[i];
        }
        if (excess != 0) fail_damaged("input", "an id or a count is too large");
        if constexpr (std::is_same_v<Key, WideKey>) {
            return fields;
        } else {
            return ((Key{fields[0]} << bits_[1] | fields[1]) << bits_[2] | fields[2]) << bits_[3] |
                   fields[3];
        }
    }

    Fields fields_of(Key key) const {
        if constexpr (std::is_same_v<Key, WideKey>) {
            return key;
        } else {
            Fields fields;
            for (size_t i = kRowFields; i-- > 0; key >>= bits_[i])
                fields[i] = static_cast<uint64_t>(key) & masks_[i];
            return fields;
        }
    }

    KeySorter<Key> sorter_;
    Table table_;
    const Format& format_;
    bool are_narrow_;
    std::array<unsigned, kRowFields> bits_;
    Fields masks_{};
};

/// A key is a whole row: names each with a zero byte, and numbers with their high bytes first.
template <class Vertex>
class StringRowSorter {
public:
    using Record = StringRecord;

    StringRowSorter(const WorkPhase& phase, size_t bytes, const Emission& emission)
        : sorter_(phase, bytes, phase.threads()),
          table_(emission.table),
          format_(*emission.destination.format) {}

    void add(unsigned thread, std::string_view raw_rows) {
        std::array<char, StringRecord::kMaxBytes> key;
        while (!raw_rows.empty()) {
            std::array<Vertex, 3> room;
            const auto ids = std::span(room).first(table_.ids);
            for (Vertex& id : ids) id = take_vertex<Vertex>(raw_rows);
            Figures figures{};
            for (size_t i = 0; i < table_.figures.size(); ++i)
                figures[i] = take_value<uint64_t>(raw_rows);
            (table_.is_timed ? order_timed_triad<Vertex> : order_row<Vertex>)(table_, ids,
                                                                              figures.data());
            char* end = key.data();
            for (const Vertex id : ids) end = put_id(end, id);
            for (size_t i = 0; i < table_.kept_figures(); ++i) end = put_id(end, figures[i]);
            sorter_.writer(thread).add({key.data(), end}, "");
        }
    }

    void drain(const SortedSink<StringRecord>& sink) { sorter_.drain(sink); }
    static size_t longest_rows(std::span<const StringRecord> records) {
        size_t bytes = 0;
        for (const StringRecord record : records)
            bytes += kLongestNumericRow + kMostBytesPerNameByte * record.key().size();
        return bytes;
    }

    void write(std::span<const StringRecord> records, Rows::Writer& writer) const {
        for (const StringRecord record : records) {
            std::string_view ids = record.key();
            Figures figures;
            for (size_t i = 0, count = table_.kept_figures(); i < count; ++i)
                figures[i] =
                    __builtin_bswap64(load<uint64_t>(ids.end() - (count - i) * sizeof(uint64_t)));
            writer.add_row(
                [&](char* to, size_t /*column*/) { return spell_id(to, take_vertex<Vertex>(ids)); },
                std::span(figures).first(table_.kept_figures()));
        }
    }

private:
    using Figures = std::array<uint64_t, Table::kMostColumns - 3>;

    static char* put_id(char* to, Name id) { return store(copy_loosely(to, id), '\0'); }
    static char* put_id(char* to, Id id) { return store(to, __builtin_bswap64(id)); }
    char* spell_id(char* to, Name id) const { return format_.text(to, id); }
    char* spell_id(char* to, Id id) const { return format_.number(to, __builtin_bswap64(id)); }

    StringSorter sorter_;
    Table table_;
    const Format& format_;
};

}  // namespace trilith
