// The kinds of row, and the format in which rows reach the sorters and the library's callbacks.
// There a number is its eight bytes, so a row of numeric ids is the library's own struct for it. A
// name ends with a zero byte, so that names compare as their bytes do.
#pragma once

#include <array>

#include "output/format.h"

namespace trilith {

extern const Format kRaw;

/// A row is some ids, then some counts, and for a vertex the clustering that follows from those.
struct Table {
    std::span<const std::string_view> columns;
    size_t ids;
    size_t counts;

    bool has_clustering() const { return columns.size() > ids + counts; }
};
extern const Table kTriangleTable, kVertexTable, kEdgeTable;

/// The pairs of a vertex's neighbours.
constexpr uint64_t wedges_at(uint64_t degree) { return degree * (degree - 1) / 2; }

inline double clustering_of(uint64_t degree, uint64_t triangles) {
    return degree < 2 ? 0 : static_cast<double>(triangles) / static_cast<double>(wedges_at(degree));
}

/// Takes a name and its zero byte off the front of `bytes`.
inline Name take_name(std::string_view& bytes) {
    const Name name(bytes.data());
    bytes.remove_prefix(name.size() + 1);
    return name;
}

template <class T>
T take_value(std::string_view& bytes) {
    const T value = load<T>(bytes.data());
    bytes.remove_prefix(sizeof value);
    return value;
}

}  // namespace trilith
