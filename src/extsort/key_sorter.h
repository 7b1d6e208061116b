// An external sort of integer keys that drops repeats. Each thread forms runs with vqsort. The
// runs are cut into slices by key range, and STXXL merges the slices on all threads.
#pragma once

#include <functional>

#include "base/parallel.h"
#include "extsort/runs.h"
#include "scratch/workspace.h"

namespace trilith {

/// The all-ones key is reserved.
template <class Key>
class KeySorter {
public:
    class alignas(kCacheLine) Writer {
    public:
        Writer(KeySorter& sorter, size_t capacity) : sorter_(&sorter), keys_(capacity) {}

        void add(Key key) {
            if (used_ == keys_.size()) spill();
            keys_[used_++] = key;
        }
        /// Room for at least one key. Say with `filled` how many were put there.
        std::span<Key> room() {
            if (used_ == keys_.size()) spill();
            return keys_.slice(used_, keys_.size() - used_);
        }
        void filled(size_t count) { used_ += count; }

    private:
        friend KeySorter;
        void spill();

        KeySorter* sorter_;
        Buffer<Key> keys_;
        size_t used_ = 0;
        std::shared_ptr<Spool> spool_;
    };

    /// At most `most_keys` will be added, by up to `writers` threads.
    KeySorter(Workspace& workspace, size_t bytes, uint64_t most_keys, unsigned writers);
    KeySorter(const KeySorter&) = delete;
    KeySorter& operator=(const KeySorter&) = delete;

    Writer& writer(unsigned thread) { return writers_[thread]; }

    /// Takes some keys. It may return work on them that need not be done in order.
    using Take = std::function<std::function<void()>(std::span<const Key>)>;

    /// Hands over the distinct keys in rising order, one call at a time.
    void drain(const Take& take);

private:
    Workspace& workspace_;
    SortPlan plan_;
    std::vector<Writer> writers_;
    StoredRuns stored_;
};

extern template class KeySorter<uint64_t>;
extern template class KeySorter<uint128_t>;

}  // namespace trilith
