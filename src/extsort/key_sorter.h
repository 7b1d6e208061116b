// An external sort of integer keys that drops repeats. Each thread forms runs with vqsort, and
// STXXL writes and prefetches them. The runs are cut into slices by key range, and STXXL's loser
// tree merges the slices on all threads.
#pragma once

#include "base/parallel.h"
#include "extsort/runs.h"
#include "scratch/workspace.h"

namespace trilith {

/// For what does not fit 128 bits. Its first word is the most significant.
using WideKey = std::array<uint64_t, 4>;

/// The all-ones key is reserved.
template <class Key>
class KeySorter {
public:
    class alignas(kCacheLine) Writer {
    public:
        Writer(KeySorter& sorter, size_t bytes);

        void add(Key key) {
            room()[0] = key;
            filled(1);
        }
        /// Room for at least one key. Say with `filled` how many were put there.
        std::span<Key> room() {
            if (used_ == free_end_) make_room();
            return keys_.subspan(used_, free_end_ - used_);
        }
        void filled(size_t count) { used_ += count; }

    private:
        friend KeySorter;
        // The buffer is filled again a part at a time, as the writes from it finish.
        static constexpr size_t kParts = 16;
        void make_room();
        void spill();

        KeySorter* sorter_;
        std::shared_ptr<Spool> spool_;
        BlockBuffer buffer_;
        std::span<Key> keys_;
        size_t part_keys_;
        std::array<Transfer, kParts> writes_;
        size_t used_ = 0;
        size_t free_end_;
    };

    /// At most `most_keys` will be added.
    KeySorter(Workspace& workspace, size_t bytes, uint64_t most_keys);
    KeySorter(const KeySorter&) = delete;
    KeySorter& operator=(const KeySorter&) = delete;

    Writer& writer(unsigned thread) { return writers_[thread]; }
    /// For callers whose threads often wait for each other, and would all wait while one sorts a
    /// run. If about `keys` more would fill the writers, they all sort theirs now.
    void make_room_together(uint64_t keys);
    /// The most that a slice holds.
    size_t slice_keys() const { return plan_.slice_bytes / sizeof(Key); }

    /// Hands over the distinct keys in rising order.
    void drain(const SortedSink<Key>& sink);

private:
    void drain_memory(const SortedSink<Key>& sink);
    void merge(std::span<StoredRun> runs, const SortedSink<Key>& sink);

    Workspace& workspace_;
    SortPlan plan_;
    std::vector<Writer> writers_;
    StoredRuns stored_;
};

extern template class KeySorter<uint64_t>;
extern template class KeySorter<uint128_t>;
extern template class KeySorter<WideKey>;

}  // namespace trilith
