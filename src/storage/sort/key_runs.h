// Runs of integer keys, as a Kind of the merge.
#pragma once

#include <algorithm>

#include "runtime/buffer.h"
#include "runtime/simd.h"
#include "storage/sort/key_sorter.h"
#include "storage/sort/loser_tree.h"

namespace trilith {

/// Moves the distinct keys to the front, and returns them.
template <class Key>
std::span<Key> without_repeats(std::span<Key> sorted) {
    size_t distinct = 0;
    Key previous = kAfterAllKeys<Key>;
    for (const Key key : sorted) {
        sorted[distinct] = key;
        distinct += static_cast<size_t>(key != std::exchange(previous, key));
    }
    return sorted.first(distinct);
}

/// To drop equal keys, no run may hold one twice. They then all fall in one slice.
template <class Key>
struct KeyRuns {
    using Record = Key;
    static constexpr size_t kHeadBytes = sizeof(Key);
    static constexpr size_t kLongest = sizeof(Key);
    static constexpr size_t kSliceDivisor = 1;

    static std::span<const Key> keys_in(std::string_view bytes) {
        return {reinterpret_cast<const Key*>(bytes.data()), bytes.size() / sizeof(Key)};
    }
    static Key key_at(const char* bytes) { return load<Key>(bytes); }
    static size_t length_at(const char* /*bytes*/) { return sizeof(Key); }
    static const char* last_within(const char* bytes, size_t length) {
        return bytes + (length / sizeof(Key) - 1) * sizeof(Key);
    }
    static size_t length_up_to(std::string_view bytes, const Key& bound) {
        const auto keys = keys_in(bytes);
        return narrow<size_t>(std::ranges::upper_bound(keys, bound) - keys.begin()) * sizeof(Key);
    }
    template <class Put>
    static void bytes_of(std::span<const Key> keys, const Put& put) {
        put({reinterpret_cast<const char*>(keys.data()), keys.size_bytes()});
    }

    class Orderer {
    public:
        Orderer(const Budget& budget, size_t capacity)
            : merged_(budget, capacity / sizeof(Key), Use::kPart) {}

        /// The pieces lie one after another from `room` on, or none of them lies there.
        std::span<const Key> order(std::span<const std::string_view> pieces, char* room,
                                   EqualKeys equal_keys) {
            // A tree over more pieces takes more steps than sorting them with vectors.
            constexpr size_t kMostForTree = 2;
            constexpr bool kHasVectors = sizeof(Key) <= sizeof(uint128_t);
            const bool sorts = kHasVectors && simd_enabled() && pieces.size() > kMostForTree;
            const auto keys = sorts || pieces.size() == 1 ? gather(pieces, room) : merge(pieces);
            if constexpr (kHasVectors) {
                if (sorts) sort_keys(keys);
            }
            return equal_keys == EqualKeys::kDrop ? without_repeats(keys) : keys;
        }

    private:
        struct Cursor {
            using value_type = Key;

            Key key = kAfterAllKeys<Key>;
            std::span<const Key> rest;

            Key current() const { return key; }
            [[gnu::always_inline]] void advance() {
                key = rest.empty() ? kAfterAllKeys<Key> : rest[0];
                rest = rest.subspan(rest.empty() ? 0 : 1);
            }
            bool operator<(const Cursor& other) const { return key < other.key; }
        };

        static std::span<Key> gather(std::span<const std::string_view> pieces, char* room) {
            char* to = room;
            for (const std::string_view piece : pieces)
                to += piece.data() == to ? piece.size() : piece.copy(to, piece.size());
            return {reinterpret_cast<Key*>(room), reinterpret_cast<Key*>(to)};
        }

        std::span<Key> merge(std::span<const std::string_view> pieces) {
            size_t count = 0;
            cursors_.clear();
            for (const std::string_view piece : pieces) {
                const auto keys = keys_in(piece);
                cursors_.push_back({keys[0], keys.subspan(1)});
                count += keys.size();
            }
            LoserTree<Cursor>(cursors_).fill(merged_.first(count));
            return merged_.first(count);
        }

        Buffer<Key> merged_;
        std::vector<Cursor> cursors_;
    };
};

}  // namespace trilith
