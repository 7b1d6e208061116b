// The vocabulary that every stage shares.
#pragma once

#include <bit>
#include <cassert>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <utility>

#include "trilith/values.h"

namespace trilith {

static_assert(std::endian::native == std::endian::little, "files are read as little-endian");

using std::size_t;
using std::uint16_t;
using std::uint32_t;
using std::uint64_t;
using std::uint8_t;
__extension__ using int128_t = __int128;
__extension__ using uint128_t = unsigned __int128;

/// A vertex's place in the order of falling degree.
using Rank = uint32_t;
/// An edge whose ends fit 32 bits.
using Pair = std::array<uint32_t, 2>;

inline constexpr uint64_t kMaxVertices = 0xfffffffe;
inline constexpr size_t kMaxNameBytes = 4096;
inline constexpr size_t kKiB = 1024;
inline constexpr size_t kMiB = 1024 * kKiB;

constexpr uint64_t divide_up(uint64_t a, uint64_t b) { return a / b + (a % b != 0 ? 1 : 0); }

/// `from - part`, or 0 if that would be negative.
constexpr uint64_t less(uint64_t from, uint64_t part) { return from > part ? from - part : 0; }
constexpr uint64_t round_up(uint64_t value, uint64_t step) { return divide_up(value, step) * step; }

/// Casts to a narrower type a value that is known to fit it. Builds with assertions check that.
template <class To = uint32_t, class From>
constexpr To narrow(From value) {
    assert(std::in_range<To>(value));
    return static_cast<To>(value);
}

inline constexpr unsigned kMostWideDigits = 38;
inline constexpr auto kWidePowers = [] {
    std::array<int128_t, kMostWideDigits + 1> powers = {1};
    for (size_t i = 1; i < powers.size(); ++i) powers[i] = 10 * powers[i - 1];
    return powers;
}();

/// The first index in [low, high) for which `holds` is false, or `high`.
template <class Predicate>
[[gnu::always_inline]] inline uint64_t first_failing(uint64_t low, uint64_t high,
                                                     const Predicate& holds) {
    while (low < high) {
        const uint64_t middle = low + (high - low) / 2;
        if (holds(middle)) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

/// As std::lower_bound, but with no branch to mispredict. It is the quicker one within the cache.
template <class T>
const T* first_not_below(const T* first, const T* end, T value) {
    auto size = static_cast<size_t>(end - first);
    if (size == 0) return first;
    for (; size > 1; size -= size / 2) first += first[size / 2 - 1] < value ? size / 2 : 0;
    return first + (*first < value ? 1 : 0);
}

/// A sort key that orders by `high`, then by `low`.
constexpr uint64_t join(uint64_t high, uint64_t low) { return high << 32 | low; }
constexpr uint32_t high_half(uint64_t key) { return static_cast<uint32_t>(key >> 32); }
constexpr uint32_t low_half(uint64_t key) { return static_cast<uint32_t>(key); }

/// A hash: every bit of the value bears on every bit of the result, and no two values collide.
constexpr uint64_t scramble(uint64_t value) {
    value = (value ^ value >> 30) * 0xbf58476d1ce4e5b9U;
    value = (value ^ value >> 27) * 0x94d049bb133111ebU;
    return value ^ value >> 31;
}

template <class T>
T load(const void* from) {
    T value;
    std::memcpy(&value, from, sizeof value);
    return value;
}

template <class T>
char* store(char* to, T value) {
    std::memcpy(to, &value, sizeof value);
    return to + sizeof value;
}

/// For the codecs' C interfaces.
inline uint8_t* as_bytes(const char* text) {
    return reinterpret_cast<uint8_t*>(const_cast<char*>(text));
}

/// A number's own bytes, as the value of a string record.
template <class T>
std::string_view bytes_of(const T& value) {
    return {reinterpret_cast<const char*>(&value), sizeof value};
}

}  // namespace trilith
