// How rows become the records of a sorter, and those become rows again. Numeric rows are packed
// into keys of a fixed width, and rows of names are strings.
#pragma once

#include "base/errors.h"
#include "extsort/key_sorter.h"
#include "extsort/string_sorter.h"
#include "output/emit.h"

namespace trilith {

/// Puts up to three ids in rising order.
template <class T>
void order_ids_of_row(std::span<T> ids) {
    const auto order = [&](size_t i, size_t j) {
        const T least = std::min(ids[i], ids[j]);
        ids[j] = std::max(ids[i], ids[j]);
        ids[i] = least;
    };
    if (ids.size() > 1) order(0, 1);
    if (ids.size() < 3) return;
    order(1, 2);
    order(0, 1);
}

/// Every table has three fields: ids, and then counts.
inline constexpr size_t kRowFields = 3;

/// The bits of each field of a numeric row.
inline std::array<unsigned, kRowFields> field_bits(const Emission& emission) {
    std::array<unsigned, kRowFields> bits{};
    for (size_t i = 0; i < kRowFields; ++i) {
        const uint64_t greatest =
            i < emission.table.ids ? emission.greatest_id : emission.greatest_count;
        bits[i] = narrow<unsigned>(std::bit_width(greatest | 1));
    }
    return bits;
}

template <class Key>
class NumericRowSorter {
public:
    using Record = Key;

    NumericRowSorter(Workspace& workspace, size_t bytes, const Emission& emission)
        : sorter_(workspace, bytes, UINT64_MAX),
          table_(emission.table),
          format_(*emission.destination.format),
          bits_(field_bits(emission)) {}

    void add(unsigned thread, std::string_view raw_rows) {
        auto& writer = sorter_.writer(thread);
        const size_t row_bytes = table_.columns.size() * sizeof(uint64_t);
        for (const char* row = raw_rows.begin(); row != raw_rows.end(); row += row_bytes) {
            auto fields = load<Fields>(row);
            order_ids_of_row(std::span(fields).first(table_.ids));
            writer.add(key_of(fields));
        }
    }

    void drain(size_t bytes, const SortedSink<Key>& sink) { sorter_.drain(bytes, sink); }

    static size_t longest_row(const Key& /*key*/) { return kLongestNumericRow; }
    void write(const Key& key, Rows::Writer& writer) const {
        const Fields fields = fields_of(key);
        writer.add_row([&](char* to, size_t column) { return format_.number(to, fields[column]); },
                       std::span(fields).subspan(table_.ids));
    }

private:
    using Fields = std::array<uint64_t, kRowFields>;

    Key key_of(const Fields& fields) const {
        if constexpr (std::is_same_v<Key, WideKey>) {
            return {fields[0], fields[1], fields[2], 0};
        } else {
            if (((fields[0] >> 1 >> (bits_[0] - 1)) | (fields[1] >> 1 >> (bits_[1] - 1)) |
                 (fields[2] >> 1 >> (bits_[2] - 1))) != 0)
                fail_damaged("input", "an id or a count is too large");
            return (Key{fields[0]} << bits_[1] | fields[1]) << bits_[2] | fields[2];
        }
    }

    Fields fields_of(const Key& key) const {
        if constexpr (std::is_same_v<Key, WideKey>) {
            return {key[0], key[1], key[2]};
        } else {
            const auto low = [](Key value, unsigned bits) {
                return static_cast<uint64_t>(value & ((Key{1} << bits) - 1));
            };
            return {static_cast<uint64_t>(key >> (bits_[1] + bits_[2])),
                    low(key >> bits_[2], bits_[1]), low(key, bits_[2])};
        }
    }

    KeySorter<Key> sorter_;
    Table table_;
    const Format& format_;
    std::array<unsigned, kRowFields> bits_;
};

/// A key is a row's names in rising order, each with its zero byte. The value is its counts.
class NamedRowSorter {
public:
    using Record = StringRecord;

    NamedRowSorter(Workspace& workspace, size_t bytes, const Emission& emission)
        : sorter_(workspace, bytes, workspace.threads()),
          table_(emission.table),
          format_(*emission.destination.format) {}

    void add(unsigned thread, std::string_view raw_rows) {
        std::array<char, StringRecord::kMaxBytes> key;
        while (!raw_rows.empty()) {
            std::array<Name, kRowFields> room;
            const auto names = std::span(room).first(table_.ids);
            for (Name& name : names) name = take_name(raw_rows);
            order_ids_of_row(names);
            char* end = key.data();
            for (const Name name : names) end = store(copy_loosely(end, name), '\0');
            sorter_.writer(thread).add({key.data(), end},
                                       raw_rows.substr(0, table_.counts * sizeof(uint64_t)));
            raw_rows.remove_prefix((table_.columns.size() - table_.ids) * sizeof(uint64_t));
        }
    }

    void drain(size_t bytes, const SortedSink<StringRecord>& sink) { sorter_.drain(bytes, sink); }

    static size_t longest_row(StringRecord record) {
        return kLongestNumericRow + kMostBytesPerNameByte * record.key().size();
    }
    void write(StringRecord record, Rows::Writer& writer) const {
        std::string_view names = record.key();
        std::array<uint64_t, kRowFields> counts{};
        std::memcpy(counts.data(), record.value().data(), record.value().size());
        writer.add_row(
            [&](char* to, size_t /*column*/) { return format_.text(to, take_name(names)); },
            std::span(counts).first(table_.counts));
    }

private:
    StringSorter sorter_;
    Table table_;
    const Format& format_;
};

}  // namespace trilith
