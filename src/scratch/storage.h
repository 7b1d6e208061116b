// Bytes that can be read at any offset, by many threads at once.
#pragma once

#include <algorithm>
#include <limits>
#include <span>

#include "base/types.h"

namespace trilith {

class Storage {
public:
    Storage() = default;
    Storage(const Storage&) = delete;
    Storage& operator=(const Storage&) = delete;
    virtual ~Storage() = default;

    virtual uint64_t size() const = 0;
    virtual void read(uint64_t offset, void* to, size_t bytes) const = 0;
    /// For bytes that are 64-bit values: gives each less `base`. It is false if one of those
    /// differences is negative or above `most`.
    virtual bool read_differences(uint64_t offset, uint64_t base, uint32_t most,
                                  std::span<uint32_t> to) const;
    /// A hint that these bytes will be read soon.
    virtual void read_ahead(uint64_t offset, uint64_t bytes) const = 0;
};

/// Adds `shift` to each of the values of type T at `from`. It is false if a sum is outside [0,
/// most].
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

inline bool Storage::read_differences(uint64_t offset, uint64_t base, uint32_t most,
                                      std::span<uint32_t> to) const {
    constexpr size_t kAtOnce = 16 * kKiB;
    std::array<char, kAtOnce * sizeof(uint64_t)> wide;
    bool are_inside = true;
    for (size_t done = 0; done < to.size(); done += kAtOnce) {
        const auto some = to.subspan(done, std::min(kAtOnce, to.size() - done));
        read(offset + done * sizeof(uint64_t), wide.data(), some.size() * sizeof(uint64_t));
        are_inside &= shift_into<uint64_t>(wide.data(), 0 - base, most, some);
    }
    return are_inside;
}

}  // namespace trilith
