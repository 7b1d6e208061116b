// The step that all kinds of Storage share in giving 64-bit values as 32-bit differences.
#pragma once

#include <algorithm>
#include <limits>
#include <span>

#include "runtime/types.h"

namespace trilith {

/// Adds `shift` to each value of type T at `from`. It is false if a sum is outside [0, most].
template <class T>
bool shift_into(const char* from, uint64_t shift, uint32_t most, std::span<uint32_t> to) {
    // The test is of the values themselves, which are often narrow enough for any vector unit.
    const uint64_t lowest = shift <= most ? 0 : 0 - shift;
    constexpr uint64_t kLargest = std::numeric_limits<T>::max();
    if (lowest > kLargest) return to.empty();
    const auto span = static_cast<T>(std::min(most - (lowest + shift), kLargest - lowest));
    T outside = 0;
    for (size_t i = 0; i < to.size(); ++i) {
        const auto value = load<T>(from + i * sizeof(T));
        outside |= static_cast<T>(static_cast<T>(value - static_cast<T>(lowest)) > span);
        to[i] = low_half(value) + low_half(shift);
    }
    return outside == 0;
}

}  // namespace trilith
