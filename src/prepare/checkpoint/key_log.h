// The sorted keys in a checkpoint. They are stored as the merge gives them, so a later run has only
// the keys after the last to sort.
#pragma once

#include "prepare/checkpoint/checkpoint.h"
#include "prepare/checkpoint/packed_words.h"
#include "storage/sort/sorted_sink.h"
#include "storage/work_phase.h"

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

template <class Key>
class KeyLog {
public:
    /// About that many keys are to come in all.
    KeyLog(Checkpoint& checkpoint, KeysNote note, uint64_t keys, const Tuning& tuning)
        : checkpoint_(checkpoint),
          note_(std::move(note)),
          segment_(&checkpoint.begin()),
          segment_keys_(checkpoint_step(keys * sizeof(Key), tuning) / sizeof(Key)) {}

    void append(std::span<const Key> keys) {
        StoredBlock block;
        for (size_t first = 0; first < keys.size(); first += kInBlock) {
            const auto some = keys.subspan(first, std::min(kInBlock, keys.size() - first));
            if (stored_ >= segment_keys_ && bytes_of(some[0]) != note_.last) {
                checkpoint_.keep(Work::kSortedKeys, record_of(note_));
                segment_ = &checkpoint_.begin();
                stored_ = 0;
            }
            segment_->append(block, BlockKind::kValues, some.size(), pack(block.body.data(), some));
            stored_ += some.size();
            note_.last = bytes_of(some.back());
        }
    }

    const KeysNote& note() const { return note_; }

    void finish() {
        note_.has_all = true;
        checkpoint_.keep(Work::kSortedKeys, record_of(note_));
    }

    static void replay(Checkpoint& checkpoint, const SortedSink<Key>& sink, Threads threads) {
        struct alignas(kCacheLine) Slice {
            SmallBuffer<Key, kInBlock> room;
            std::span<Key> keys;
        };
        std::vector<Slice> slices(threads);
        const auto take_block = [&](unsigned thread, const StoredBlock& block) {
            slices[thread].keys = slices[thread].room.first(block.head.count);
            unpack(block.body.data(), slices[thread].keys);
            if (sink.prepare) sink.prepare(thread, slices[thread].keys);
        };
        checkpoint.replay(
            checkpoint.segments_of(Work::kSortedKeys), threads,
            {take_block, [&](unsigned thread) { sink.take(thread, slices[thread].keys); },
             [&](unsigned thread) {
                 if (sink.follow) sink.follow(thread, slices[thread].keys);
             }});
    }

private:
    static constexpr size_t kInBlock = kKeysInBlock<Key>;

    // The high half of a short key rises slowly, and is kept as its rise.
    static char* pack(char* to, std::span<const Key> keys) {
        if constexpr (std::is_same_v<Key, uint64_t>) {
            to = store(to, keys[0]);
            return keys.size() == 1 ? to : pack_words(to, keys.size() - 1, [=](size_t i) {
                return keys[i + 1] - join(high_half(keys[i]), 0);
            });
        }
        return pack_keys(to, keys);
    }

    static void unpack(const char* from, std::span<Key> keys) {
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

    Checkpoint& checkpoint_;
    KeysNote note_;
    SegmentWriter* segment_;
    uint64_t segment_keys_;
    uint64_t stored_ = 0;
};

}  // namespace trilith
