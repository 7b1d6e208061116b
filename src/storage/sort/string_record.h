// The records of the string sorter.
#pragma once

#include <string_view>

#include "runtime/types.h"

namespace trilith {

/// A record as it is stored: two 16-bit lengths, the key, the value.
struct StringRecord {
    static constexpr size_t kHeaderBytes = 2 * sizeof(uint16_t);
    /// A row of three names, and some counts.
    static constexpr size_t kMaxBytes = 3 * kMaxNameBytes + 256;

    const char* start;

    std::string_view key() const { return {start + kHeaderBytes, load<uint16_t>(start)}; }
    std::string_view value() const { return {key().end(), load<uint16_t>(start + 2)}; }
    std::string_view whole() const { return {start, value().end()}; }
    size_t bytes() const { return whole().size(); }
};

/// Sixteen bytes of `key` from `depth` on, padded with zeros, as a number that orders like them.
/// It reads into the slack of the key's Buffer.
inline uint128_t prefix_of(std::string_view key, size_t depth) {
    if (depth >= key.size()) return 0;
    const char* from = key.data() + depth;
    const uint128_t prefix = uint128_t{__builtin_bswap64(load<uint64_t>(from))} << 64 |
                             __builtin_bswap64(load<uint64_t>(from + 8));
    const size_t length = key.size() - depth;
    return length >= 16 ? prefix : prefix & ~(~uint128_t{0} >> (8 * length));
}

}  // namespace trilith
