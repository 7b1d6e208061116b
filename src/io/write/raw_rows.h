// The format in which rows reach the sorters and the library's callbacks.
// There a number is its eight bytes, so a row of numeric ids is the library's own struct for it. A
// name ends with a zero byte, so that names compare as their bytes do.
#pragma once

#include <array>

#include "io/write/format.h"

namespace trilith {

extern const Format kRaw;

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

template <class Vertex>
Vertex take_vertex(std::string_view& bytes) {
    if constexpr (std::is_same_v<Vertex, Name>) {
        return take_name(bytes);
    } else {
        return take_value<Id>(bytes);
    }
}

}  // namespace trilith
