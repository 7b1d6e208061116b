#include "storage/sort/key_sorter.h"

#include <algorithm>

#include "runtime/simd.h"
#include "storage/sort/key_runs.h"
#include "storage/sort/merge.h"

namespace trilith {
namespace {

template <class Key>
size_t most_run_keys() {
    return simd_enabled() && sizeof(Key) <= sizeof(uint128_t) ? kMostRunBytes / sizeof(Key)
                                                              : 2 * kMiB;
}

}  // namespace

template <class Key>
std::span<Key> KeySorter<Key>::make_run(std::span<Key> keys) const {
    sort_keys(keys);
    return equal_keys_ == EqualKeys::kDrop ? without_repeats(keys) : keys;
}

template <class Key>
KeySorter<Key>::Writer::Writer(KeySorter& sorter, size_t bytes)
    : sorter_(&sorter),

      buffer_(sorter.budget_.split(bytes, whole_blocks(bytes)), whole_blocks(bytes)),
      keys_(reinterpret_cast<Key*>(buffer_.data()), buffer_.size() / sizeof(Key)),
      part_keys_(round_up(buffer_.size() / kParts, kBlockAlignment) / sizeof(Key)),
      free_end_(keys_.size()) {}

template <class Key>
void KeySorter<Key>::Writer::add_all(std::span<const Key> keys) {
    while (!keys.empty()) {
        if (used_ == free_end_) make_room();
        const size_t count = std::min(keys.size(), free_end_ - used_);
        std::copy_n(keys.data(), count, &keys_[used_]);
        used_ += count;
        keys = keys.subspan(count);
    }
}

template <class Key>
void KeySorter<Key>::Writer::make_room() {
    if (used_ == keys_.size()) spill();
    writes_[used_ / part_keys_].wait();
    free_end_ = std::min(used_ + part_keys_, keys_.size());
}

template <class Key>
void KeySorter<Key>::Writer::spill() {
    const size_t count = std::exchange(used_, 0);
    free_end_ = 0;
    Spool& spool = sorter_->stored_.spool();
    for (size_t first = 0; first < count; first += most_run_keys<Key>()) {
        const auto run =
            sorter_->make_run(keys_.subspan(first, std::min(most_run_keys<Key>(), count - first)));
        const size_t padded = round_up(run.size_bytes(), kBlockAlignment);
        const uint64_t offset = spool.reserve(padded);
        for (size_t done = 0; done < padded;) {
            const size_t at = first * sizeof(Key) + done;
            const size_t part = at / sizeof(Key) / part_keys_;
            const size_t bytes =
                std::min(padded - done, (part + 1) * part_keys_ * sizeof(Key) - at);
            spool.start(Direction::kWrite, offset + done, {buffer_.data() + at, bytes},
                        writes_[part]);
            done += bytes;
        }
        sorter_->stored_.add({offset, run.size_bytes()});
    }
}

template <class Key>
KeySorter<Key>::KeySorter(const WorkPhase& phase, size_t bytes, uint64_t most_keys,
                          EqualKeys equal_keys)
    : phase_(phase),
      budget_(phase.budget().split(bytes)),
      equal_keys_(equal_keys),
      stored_(phase.pages()),
      writers_(one_per_thread<Writer>(
          phase.threads(), *this,
          std::min(run_bytes_of(bytes) / phase.threads(),
                   std::min(most_keys, bytes) * sizeof(Key) + kBlockAlignment))) {}

template <class Key>
void KeySorter<Key>::make_room_together(uint64_t keys) {
    // A thread may take more than its share. Runs that are mostly empty would be too many.
    const uint64_t share = keys / writers_.size() / 4 * 5;
    const bool is_due = std::ranges::any_of(writers_, [&](const Writer& writer) {
        return writer.used_ + std::min(share, writer.keys_.size() / 3) > writer.keys_.size();
    });
    if (!is_due) return;
    for_each_task(phase_.threads(), writers_.size(),
                  [&](unsigned /*thread*/, uint64_t i) { writers_[i].spill(); });
}

template <class Key>
void KeySorter<Key>::drain(const SortedSink<Key>& sink) {
    using KeyMerge = Merge<KeyRuns<Key>>;
    const Threads threads = phase_.threads();
    if (!stored_.empty()) {
        for_each_task(threads, writers_.size(), [&](unsigned /*thread*/, uint64_t i) {
            writers_[i].spill();
            for (Transfer& write : writers_[i].writes_) write.wait();
        });
        writers_.clear();
        budget_ = {};
        return KeyMerge::of_stored(stored_, threads, phase_.budget(), equal_keys_, sink);
    }

    std::vector<std::span<Key>> unsorted;
    for (const Writer& writer : writers_) {
        for (size_t first = 0; first < writer.used_; first += most_run_keys<Key>())
            unsorted.push_back(
                writer.keys_.subspan(first, std::min(most_run_keys<Key>(), writer.used_ - first)));
    }
    std::vector<std::string_view> runs(unsorted.size());
    for_each_task(threads, runs.size(), [&](unsigned /*thread*/, uint64_t i) {
        const std::span<const Key> run = make_run(unsorted[i]);
        runs[i] = {reinterpret_cast<const char*>(run.data()), run.size_bytes()};
    });
    KeyMerge::of_held(runs, threads, budget_, equal_keys_, sink);
    writers_.clear();
    budget_ = {};
}

template class KeySorter<uint64_t>;
template class KeySorter<uint128_t>;
template class KeySorter<WideKey>;

}  // namespace trilith
