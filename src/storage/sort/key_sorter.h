// An external sort of integer keys. Each thread forms runs with vqsort, which STXXL transfers and
// whose merge its loser tree steers.
#pragma once

#include <array>

#include "storage/sort/runs.h"
#include "storage/sort/sorted_sink.h"
#include "storage/sort/wide_keys.h"
#include "storage/work_phase.h"

namespace trilith {

/// The all-ones key, which is reserved and may not be sorted.
template <class Key>
inline const Key kAfterAllKeys = [] {
    Key key;
    std::memset(&key, 0xff, sizeof key);
    return key;
}();

template <class Key>
class KeySorter {
public:
    class alignas(kCacheLine) Writer {
    public:
        Writer(KeySorter& sorter, size_t bytes);

        void add(Key key) {
            if (used_ == free_end_) make_room();
            keys_[used_++] = key;
        }
        void add_all(std::span<const Key> keys);

    private:
        friend KeySorter;
        // The buffer is filled again a part at a time, as the writes from it finish.
        static constexpr size_t kParts = 16;

        void make_room();
        void spill();

        KeySorter* sorter_;
        BlockBuffer buffer_;
        std::span<Key> keys_;
        size_t part_keys_;
        std::array<Transfer, kParts> writes_;
        size_t used_ = 0;
        size_t free_end_;
    };

    /// It takes `bytes` of the phase. At most `most_keys` will be added.
    KeySorter(const WorkPhase& phase, size_t bytes, uint64_t most_keys,
              EqualKeys equal_keys = EqualKeys::kDrop);
    KeySorter(const KeySorter&) = delete;
    KeySorter& operator=(const KeySorter&) = delete;

    Writer& writer(unsigned thread) { return writers_[thread]; }
    /// For callers whose threads often wait for each other, and would all wait while one sorts a
    /// run. If about `keys` more would fill the writers, they all sort theirs now.
    void make_room_together(uint64_t keys);

    /// Hands over the keys in rising order. Stored runs are merged in all that the phase has left.
    void drain(const SortedSink<Key>& sink);

private:
    std::span<Key> make_run(std::span<Key> keys) const;

    WorkPhase phase_;
    Budget budget_;
    EqualKeys equal_keys_;
    StoredRuns stored_;
    std::vector<Writer> writers_;
};

}  // namespace trilith
