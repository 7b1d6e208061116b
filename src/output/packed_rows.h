// The format in which rows reach the sorter and the library's callbacks. Its labels end by
// themselves, and compare as bytes just as their ids do.
#pragma once

#include <array>

#include "output/format.h"

namespace trilith {

extern const Format kPacked;

/// The kinds of row: some ids, then some 8-byte values, of which the last may be a real number.
struct Table {
    std::span<const std::string_view> columns;
    size_t ids;
    bool ends_in_real;
};
extern const Table kTriangleTable, kVertexTable, kEdgeTable;

struct PackedRow {
    std::array<std::string_view, 3> labels;
    std::string_view values;

    template <class T>
    T value(size_t index) const {
        return load<T>(values.data() + index * sizeof(T));
    }
};

/// Takes a label or a row off the front of `bytes`.
std::string_view take_label(std::string_view& bytes, bool are_names);
PackedRow take_row(std::string_view& bytes, const Table& table, bool are_names);

Id number_of_label(std::string_view label);
inline Name name_of_label(std::string_view label) { return label.substr(0, label.size() - 1); }

}  // namespace trilith
