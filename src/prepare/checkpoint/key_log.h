// The sorted keys in a checkpoint. They are stored as the merge gives them, so a later run has only
// the keys after the last to sort.
#pragma once

#include "prepare/checkpoint/checkpoint.h"
#include "prepare/checkpoint/packed_words.h"
#include "prepare/edge_keys.h"

namespace trilith {

struct KeysNote {
    /// A record of where the keys are cut among the peers.
    std::string cuts = {};
    /// Among this peer's rows.
    uint64_t loops = 0;
    /// The bytes of a key. All that are equal to it are stored too.
    std::string last = {};
    bool has_all = false;
};
inline auto members_of(KeysNote& n) { return std::tie(n.cuts, n.loops, n.last, n.has_all); }

template <class Key>
inline constexpr size_t kKeysInBlock = 64 * kKiB / sizeof(Key);

template <class Key>
char* pack_keys(char* to, std::span<const Key> keys) {
    for (size_t word = 0; word < sizeof(Key); word += sizeof(uint64_t)) {
        to = pack_words(to, keys.size(),
                        [=](size_t i) { return load<uint64_t>(bytes_of(keys[i]).data() + word); });
    }
    return to;
}

template <class Key>
void unpack_keys(const char* from, std::span<Key> keys) {
    for (size_t word = 0; word < sizeof(Key); word += sizeof(uint64_t)) {
        char* to = reinterpret_cast<char*>(keys.data()) + word;
        from = unpack_words(from, keys.size(),
                            [=](size_t i, uint64_t value) { store(to + i * sizeof(Key), value); });
    }
}

/// The high half of a sorted 64-bit key rises slowly, and is kept as its rise.
template <class Key>
char* pack_sorted_keys(char* to, std::span<const Key> keys) {
    if constexpr (std::is_same_v<Key, uint64_t>) {
        to = store(to, keys[0]);
        return keys.size() == 1 ? to : pack_words(to, keys.size() - 1, [=](size_t i) {
            return keys[i + 1] - join(high_half(keys[i]), 0);
        });
    }
    return pack_keys(to, keys);
}

template <class Key>
void unpack_sorted_keys(const char* from, std::span<Key> keys) {
    if constexpr (std::is_same_v<Key, uint64_t>) {
        uint64_t last = keys[0] = load<uint64_t>(from);
        if (keys.size() == 1) return;
        unpack_words(from + sizeof last, keys.size() - 1, [&](size_t i, uint64_t rise) {
            keys[i + 1] = last = join(high_half(last), 0) + rise;
        });
        return;
    }
    unpack_keys(from, keys);
}

/// Makes the inlet leave out the keys that the checkpoint has.
template <class Key>
KeyInlet<Key> without_stored_keys(KeyInlet<Key> inlet, const KeysNote& stored) {
    if (stored.has_all) {
        inlet.add = [](unsigned /*thread*/, std::span<Key> /*keys*/) {};
    } else if (!stored.last.empty()) {
        inlet.add = [add = inlet.add, bytes = stored.last](unsigned thread, std::span<Key> keys) {
            const auto last = load<Key>(bytes.data());
            size_t kept = 0;
            for (const Key key : keys) {
                keys[kept] = key;
                kept += static_cast<size_t>(key > last);
            }
            add(thread, keys.first(kept));
        };
    }
    return inlet;
}

/// Stores what `drain` gives, after the keys that `note` tells of, and passes it on to `sink` if
/// there is one. A whole sort has about `all_keys`. Returns the note of the last segment.
template <class Key>
KeysNote store_sorted_keys(Checkpoint& checkpoint, KeysNote note, uint64_t all_keys,
                           const Tuning& tuning, const Drain<Key>& drain,
                           SortedSink<Key> sink = {}) {
    const uint64_t segment_keys = checkpoint_step(all_keys * sizeof(Key), tuning) / sizeof(Key);
    SegmentWriter* segment = &checkpoint.begin();
    uint64_t in_segment = 0;
    sink.take = [&, take = sink.take](unsigned thread, std::span<const Key> keys) {
        if (take) take(thread, keys);
        StoredBlock block;
        for (size_t first = 0; first < keys.size(); first += kKeysInBlock<Key>) {
            const auto some = keys.subspan(first, std::min(kKeysInBlock<Key>, keys.size() - first));
            if (in_segment >= segment_keys && bytes_of(some[0]) != note.last) {
                checkpoint.keep(Work::kSortedKeys, record_of(note));
                segment = &checkpoint.begin();
                in_segment = 0;
            }
            segment->append(block, BlockKind::kValues, some.size(),
                            pack_sorted_keys(block.body.data(), some));
            in_segment += some.size();
            note.last = bytes_of(some.back());
        }
    };
    drain(sink);
    note.has_all = true;
    checkpoint.keep(Work::kSortedKeys, record_of(note));
    return note;
}

template <class Key>
void replay_sorted_keys(Checkpoint& checkpoint, const SortedSink<Key>& sink, Threads threads) {
    struct alignas(kCacheLine) Slice {
        SmallBuffer<Key, kKeysInBlock<Key>> room;
        std::span<Key> keys;
    };
    std::vector<Slice> slices(threads);
    const auto take_block = [&](unsigned thread, const StoredBlock& block) {
        slices[thread].keys = slices[thread].room.first(block.head.count);
        unpack_sorted_keys(block.body.data(), slices[thread].keys);
        if (sink.prepare) sink.prepare(thread, slices[thread].keys);
    };
    checkpoint.replay(checkpoint.segments_of(Work::kSortedKeys), threads,
                      {take_block, [&](unsigned thread) { sink.take(thread, slices[thread].keys); },
                       [&](unsigned thread) {
                           if (sink.follow) sink.follow(thread, slices[thread].keys);
                       }});
}

}  // namespace trilith
