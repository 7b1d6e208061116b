// A quick code for the 64-bit words of one block. Each half of a word keeps only the low bits in
// which some word differs from the first, which suits ids and sorted keys that lie close together.
#pragma once

#include "runtime/types.h"

namespace trilith {

struct [[gnu::packed]] WordShape {
    uint64_t common;
    uint8_t low_bits;
    uint8_t high_bits;

    uint64_t low_mask() const { return (uint64_t{1} << low_bits) - 1; }
    uint64_t high_mask() const { return ((uint64_t{1} << high_bits) - 1) << 32; }
    size_t bytes() const { return divide_up(low_bits + high_bits, 8); }
};

/// Writes `word(i)` for each i below `count`, and up to 8 bytes beyond the end that it returns.
template <class Word>
char* pack_words(char* to, size_t count, const Word& word) {
    const uint64_t first = word(0);
    uint64_t differing = 0;
    for (size_t i = 0; i < count; ++i) differing |= word(i) ^ first;
    WordShape shape{0, narrow<uint8_t>(std::bit_width(low_half(differing))),
                    narrow<uint8_t>(std::bit_width(high_half(differing)))};
    const uint64_t low = shape.low_mask();
    const uint64_t high = shape.high_mask();
    const size_t bytes = shape.bytes();
    const int gap = 32 - shape.low_bits;
    shape.common = first & ~(low | high);
    to = store(to, shape);
    for (size_t i = 0; bytes > 0 && i < count; ++i, to += bytes) {
        const uint64_t value = word(i);
        store(to, (value & low) | (value & high) >> gap);
    }
    return to;
}

/// Calls `take(i, word)`, and returns the end. It reads up to 8 bytes beyond that.
template <class Take>
const char* unpack_words(const char* from, size_t count, const Take& take) {
    const auto shape = load<WordShape>(from);
    const uint64_t low = shape.low_mask();
    const uint64_t high = shape.high_mask();
    const size_t bytes = shape.bytes();
    const int gap = 32 - shape.low_bits;
    from += sizeof shape;
    for (size_t i = 0; i < count; ++i, from += bytes) {
        const auto stored = load<uint64_t>(from);
        take(i, shape.common | (stored & low) | (stored << gap & high));
    }
    return from;
}

}  // namespace trilith
