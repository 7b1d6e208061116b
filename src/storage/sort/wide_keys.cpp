#include "storage/sort/wide_keys.h"

#include <algorithm>
#include <bit>

namespace trilith {
namespace {

constexpr unsigned kRadixBits = 8;
constexpr size_t kMostToInsert = 24;
using RadixBounds = std::array<size_t, size_t{1} << kRadixBits>;

void sort_by_inserting(std::span<WideKey> keys) {
    for (size_t next = 1; next < keys.size(); ++next) {
        const WideKey key = keys[next];
        size_t at = next;
        for (; at > 0 && key < keys[at - 1]; --at) keys[at] = keys[at - 1];
        keys[at] = key;
    }
}

// Returns where the keys of each digit end.
template <class Digit>
RadixBounds distribute(std::span<WideKey> keys, const Digit& digit_of) {
    RadixBounds ends{};
    for (const WideKey& key : keys) ++ends[digit_of(key)];
    RadixBounds unplaced;
    for (size_t digit = 0, sum = 0; digit < ends.size(); ++digit) {
        unplaced[digit] = sum;
        ends[digit] = sum += ends[digit];
    }
    // Each swap places one key. Not following the key that it brings lets the cache misses overlap.
    for (size_t placed = 0; placed < keys.size();) {
        for (size_t digit = 0; digit < ends.size(); ++digit) {
            placed += ends[digit] - unplaced[digit];
            for (size_t at = unplaced[digit], end = ends[digit]; at < end; ++at)
                std::swap(keys[at], keys[unplaced[digit_of(keys[at])]++]);
        }
    }
    return ends;
}

// The keys agree in the words before `word`.
void sort_from(size_t word, std::span<WideKey> keys) {
    if (keys.size() <= kMostToInsert) return sort_by_inserting(keys);
    for (; word < keys[0].size(); ++word) {
        uint64_t least = UINT64_MAX;
        uint64_t most = 0;
        for (const WideKey& key : keys) {
            least = std::min(least, key[word]);
            most = std::max(most, key[word]);
        }
        if (least == most) continue;
        const auto shift = std::bit_width((most - least) >> kRadixBits);
        size_t first = 0;
        for (const size_t end :
             distribute(keys, [=](const WideKey& key) { return (key[word] - least) >> shift; })) {
            if (end - first > 1) sort_from(word, keys.subspan(first, end - first));
            first = end;
        }
        return;
    }
}

}  // namespace

void sort_keys(std::span<WideKey> keys) { sort_from(0, keys); }

}  // namespace trilith
