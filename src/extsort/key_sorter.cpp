#include "extsort/key_sorter.h"

#include "base/simd.h"
#include "extsort/key_slices.h"

namespace trilith {
namespace {

// A run is sorted in well under a second, so that a request to stop is not kept waiting.
template <class Key>
size_t most_run_keys() {
    return simd_enabled() && sizeof(Key) <= sizeof(uint128_t) ? 256 * kMiB / sizeof(Key) : 2 * kMiB;
}

template <class Key>
std::span<Key> make_run(std::span<Key> keys) {
    if constexpr (std::is_same_v<Key, WideKey>) {
        std::ranges::sort(keys);
    } else {
        sort_keys(keys);
    }
    return without_repeats(keys);
}

}  // namespace

template <class Key>
KeySorter<Key>::Writer::Writer(KeySorter& sorter, size_t bytes)
    : sorter_(&sorter),
      spool_(make_run_spool(sorter.workspace_.pages())),
      buffer_(whole_blocks(bytes)),
      keys_(reinterpret_cast<Key*>(buffer_.data()), buffer_.size() / sizeof(Key)),
      part_keys_(round_up(buffer_.size() / kParts, kBlockAlignment) / sizeof(Key)),
      free_end_(keys_.size()) {}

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
    for (size_t first = 0; first < count; first += most_run_keys<Key>()) {
        const auto run =
            make_run(keys_.subspan(first, std::min(most_run_keys<Key>(), count - first)));
        const size_t padded = round_up(run.size_bytes(), kBlockAlignment);
        const uint64_t offset = spool_->reserve(padded);
        for (size_t done = 0; done < padded;) {
            const size_t at = first * sizeof(Key) + done;
            const size_t part = at / sizeof(Key) / part_keys_;
            const size_t bytes =
                std::min(padded - done, (part + 1) * part_keys_ * sizeof(Key) - at);
            spool_->start(Direction::kWrite, offset + done, {buffer_.data() + at, bytes},
                          writes_[part]);
            done += bytes;
        }
        sorter_->stored_.add({spool_, offset, run.size_bytes()});
    }
}

template <class Key>
KeySorter<Key>::KeySorter(Workspace& workspace, size_t bytes, uint64_t most_keys)
    : workspace_(workspace),
      plan_(bytes, workspace.threads()),
      writers_(one_per_thread<Writer>(
          workspace.threads(), *this,
          std::min(plan_.run_bytes / workspace.threads(),
                   std::min(most_keys, bytes) * sizeof(Key) + kBlockAlignment))) {}

template <class Key>
void KeySorter<Key>::make_room_together(uint64_t keys) {
    // A thread may take more than its share. Runs that are mostly empty would be too many.
    const uint64_t share = keys / writers_.size() / 4 * 5;
    const bool is_due = std::ranges::any_of(writers_, [&](const Writer& writer) {
        return writer.used_ + std::min(share, writer.keys_.size() / 3) > writer.keys_.size();
    });
    if (!is_due) return;
    for_each_task(workspace_.threads(), writers_.size(),
                  [&](unsigned /*thread*/, uint64_t i) { writers_[i].spill(); });
}

template <class Key>
void KeySorter<Key>::drain_memory(const SortedSink<Key>& sink) {
    std::vector<std::span<Key>> runs;
    for (const Writer& writer : writers_) {
        for (size_t first = 0; first < writer.used_; first += most_run_keys<Key>())
            runs.push_back(
                writer.keys_.subspan(first, std::min(most_run_keys<Key>(), writer.used_ - first)));
    }
    for_each_task(workspace_.threads(), runs.size(),
                  [&](unsigned /*thread*/, uint64_t i) { runs[i] = make_run(runs[i]); });
    SliceMerger<Key> merger(workspace_.threads(), slice_keys(), !workspace_.pages().has_spilled());
    for (const auto run : runs) merger.add(run);
    merger.merge(sink);
    writers_.clear();
}

template <class Key>
void KeySorter<Key>::merge(std::span<StoredRun> runs, const SortedSink<Key>& sink) {
    SliceMerger<Key> merger(workspace_.threads(), slice_keys(), !workspace_.pages().has_spilled());
    for (StoredRun& run : runs) merger.add(std::move(run), plan_.block_bytes(runs.size()));
    merger.merge(sink);
}

template <class Key>
void KeySorter<Key>::drain(const SortedSink<Key>& sink) {
    if (stored_.empty()) return drain_memory(sink);
    for_each_task(workspace_.threads(), writers_.size(), [&](unsigned /*thread*/, uint64_t i) {
        writers_[i].spill();
        for (Transfer& write : writers_[i].writes_) write.wait();
    });
    writers_.clear();
    auto runs = stored_.reduce(
        workspace_.pages(), plan_, [&](std::span<StoredRun> some, RunWriter& merged) {
            merge(
                some, {.take = [&](unsigned /*thread*/, std::span<const Key> keys) {
                    merged.append({reinterpret_cast<const char*>(keys.data()), keys.size_bytes()});
                }});
        });
    merge(runs, sink);
}

template class KeySorter<uint64_t>;
template class KeySorter<uint128_t>;
template class KeySorter<WideKey>;

}  // namespace trilith
