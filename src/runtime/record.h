// Small values as bytes, for another process or a later run of the same build. A struct that holds
// more than plain numbers has a function `members_of`, which ties its members.
#pragma once

#include <optional>
#include <stdexcept>
#include <string>
#include <tuple>
#include <vector>

#include "runtime/types.h"

namespace trilith {

/// Passes each plain part of `value` to `move(bytes, size)`, which may fill it in.
template <class T, class Move>
void move_record(T& value, const Move& move) {
    if constexpr (requires { members_of(value); }) {
        std::apply([&](auto&... members) { (move_record(members, move), ...); }, members_of(value));
    } else if constexpr (requires { value.has_value(); }) {
        bool is_set = value.has_value();
        move(&is_set, sizeof is_set);
        if (is_set) move_record(value ? *value : value.emplace(), move);
    } else if constexpr (std::is_trivially_copyable_v<T>) {
        move(&value, sizeof value);
    } else {
        if constexpr (requires { value.resize(0); }) {
            uint64_t size = value.size();
            move(&size, sizeof size);
            value.resize(size);
        }
        for (auto& item : value) move_record(item, move);
    }
}

template <class T>
std::string record_of(T value) {
    std::string record;
    move_record(value, [&](void* bytes, size_t size) {
        record.append(static_cast<const char*>(bytes), size);
    });
    return record;
}

template <class T>
T from_record(std::string_view record) {
    T value{};
    move_record(value, [&](void* bytes, size_t size) {
        if (size > record.size()) throw std::logic_error("a record is too short");
        record.remove_prefix(record.copy(static_cast<char*>(bytes), size));
    });
    return value;
}

}  // namespace trilith
