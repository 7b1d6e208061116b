// The textbook external sort, by stxxl::sorter on one thread. KeySorter does the same job faster.
#pragma once

#include "storage/sort/key_sorter.h"

namespace trilith {

/// The all-ones key is reserved.
template <class Key>
class StxxlSorter {
public:
    /// It takes `bytes` of the phase, for about `expected_keys`.
    StxxlSorter(const WorkPhase& phase, size_t bytes, uint64_t expected_keys, EqualKeys equal_keys);
    ~StxxlSorter();

    /// Any thread may call this.
    void add(std::span<const Key> keys);
    /// Hands over the keys in rising order, and frees its memory.
    void drain(const SortedSink<Key>& sink);

private:
    class State;
    std::unique_ptr<State> state_;
};

}  // namespace trilith
