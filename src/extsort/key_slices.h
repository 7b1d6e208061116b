// Merges sorted runs of keys on all threads. One thread at a time cuts a slice, which is every key
// up to some bound, and then merges it where it lies while others cut theirs.
#pragma once

#include <condition_variable>
#include <optional>

#include "base/parallel.h"
#include "base/simd.h"
#include "extsort/merge.h"
#include "extsort/runs.h"

namespace trilith {

template <class Key>
inline const Key kAfterAllKeys = [] {
    Key key;
    std::memset(&key, 0xff, sizeof key);
    return key;
}();

/// Consecutive keys of one run. Its two blocks are a ring, so they may lie in two pieces.
template <class Key>
class KeyCursor {
public:
    using value_type = Key;
    using Pieces = std::array<std::span<const Key>, 2>;

    KeyCursor() = default;
    explicit KeyCursor(const Pieces& pieces)
        : next_(pieces[0].data()), end_(next_ + pieces[0].size()), second_(&pieces[1]) {
        advance();
    }

    Key current() const { return key_; }
    [[gnu::always_inline]] void advance() {
        if (next_ == end_) [[unlikely]] {
            if (second_ == nullptr || second_->empty()) {
                key_ = kAfterAllKeys<Key>;
                return;
            }
            next_ = second_->data();
            end_ = next_ + std::exchange(second_, nullptr)->size();
        }
        key_ = *next_++;
    }
    bool operator<(const KeyCursor& other) const { return key_ < other.key_; }

private:
    Key key_ = kAfterAllKeys<Key>;
    const Key* next_ = nullptr;
    const Key* end_ = nullptr;
    const std::span<const Key>* second_ = nullptr;
};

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

template <class Key>
class SliceMerger {
public:
    /// `all_fits` says that nothing has gone to the disk.
    SliceMerger(Threads threads, size_t slice_keys, bool all_fits)
        : threads_(threads),
          slice_keys_(slice_keys),
          all_fits_(all_fits),
          merging_(threads, kNoSlice) {}

    /// No run may hold a key twice, so that equal keys always fall in one slice. A run in memory
    /// lies in a Buffer, and is used up.
    void add(std::span<const Key> run) { runs_.push_back({run, std::nullopt, run.size()}); }
    void add(StoredRun run, size_t block_bytes) {
        const uint64_t size = run.bytes / sizeof(Key);
        runs_.push_back({{}, RunPrefetcher(std::move(run), block_bytes), size});
        most_share_ = block_bytes / sizeof(Key) / 2;
    }

    void merge(const SortedSink<Key>& sink) {
        if (runs_.empty()) return;
        const size_t share = std::clamp<size_t>(slice_keys_ / runs_.size(), 1, most_share_);
        // A graph that fits has a run for each thread. A tree over many takes more steps than
        // sorting the slice with vectors, so that work would grow with the threads.
        constexpr size_t kMostForTree = 4;
        const bool sorts = sizeof(Key) == sizeof(uint64_t) && simd_enabled() && all_fits_ &&
                           runs_.size() > kMostForTree;
        std::vector<Slice> slices(threads_);
        const auto step = [&](const typename SortedSink<Key>::Step& action) {
            return [&](unsigned thread) {
                if (action) action(thread, slices[thread].keys);
            };
        };
        const auto work = [&](unsigned thread) {
            try {
                slices[thread].merge(share * runs_.size(), sorts);
            } catch (...) {
                set_merging(thread, kNoSlice);
                throw;
            }
            set_merging(thread, kNoSlice);
            step(sink.prepare)(thread);
        };
        const auto give = [&](unsigned thread) {
            free_merged(slices[thread]);
            step(sink.take)(thread);
        };
        run_ordered(threads_, {[&](unsigned thread) { return cut(thread, share, slices[thread]); },
                               work, give, step(sink.follow)});
    }

private:
    using Pieces = typename KeyCursor<Key>::Pieces;
    static constexpr uint64_t kNoSlice = UINT64_MAX;

    struct Run {
        std::span<const Key> held;  // If all of it is in memory.
        std::optional<RunPrefetcher> stored;
        uint64_t size;
        uint64_t taken = 0;
        uint64_t last_reader = 0;  // The last slice with keys in its first block.
    };

    struct alignas(kCacheLine) Slice {
        std::vector<Pieces> parts;
        std::vector<KeyCursor<Key>> cursors;
        size_t size = 0;
        Buffer<Key> merged;
        std::span<const Key> keys;

        void merge(size_t capacity, bool sorts) {
            if (merged.size() == 0) merged = Buffer<Key>(capacity);
            sorts ? sort_parts() : merge_parts();
            keys = without_repeats(merged.first(size));
        }
        void sort_parts() {
            Key* to = merged.data();
            for (const Pieces& part : parts) {
                for (const auto piece : part) to = std::ranges::copy(piece, to).out;
            }
            if constexpr (sizeof(Key) == sizeof(uint64_t)) sort_keys(merged.first(size));
        }
        void merge_parts() {
            cursors.clear();
            for (const Pieces& part : parts) {
                if (!part[0].empty()) cursors.emplace_back(part);
            }
            Merger<KeyCursor<Key>>(cursors).fill(merged.first(size));
        }
    };

    // All slices up to this one are merged, so the sink can have the memory that they took.
    void free_merged(const Slice& slice) const {
        for (size_t i = 0; i < runs_.size(); ++i) {
            const std::span<const Key> part = slice.parts[i][0];
            if (runs_[i].stored || part.empty()) continue;
            const auto* run = reinterpret_cast<const char*>(runs_[i].held.data());
            const auto* first = reinterpret_cast<const char*>(part.data());
            const size_t before = std::min(narrow<size_t>(first - run), kHugePage - 1);
            free_huge_pages({first - before, before + part.size_bytes()});
        }
    }

    void set_merging(unsigned thread, uint64_t slice) {
        const std::lock_guard lock(mutex_);
        merging_[thread] = slice;
        merged_one_.notify_one();
    }

    // A block is fetched again once the slices that lie in it are merged. That is waited for only
    // when the next keys need its place.
    void refill(Run& run, uint64_t end) {
        while (run.taken * sizeof(Key) >= run.stored->first_block_end()) {
            const auto is_free = [&] { return std::ranges::min(merging_) > run.last_reader; };
            std::unique_lock lock(mutex_);
            if (end * sizeof(Key) <= run.stored->second_block_end() && !is_free()) return;
            merged_one_.wait(lock, is_free);
            lock.unlock();
            run.stored->drop_first_block();
            run.last_reader = slices_cut_ - 1;
        }
    }

    Pieces next_keys(Run& run, size_t share) {
        const uint64_t end = std::min(run.taken + share, run.size);
        if (!run.stored) return {run.held.subspan(run.taken, end - run.taken)};
        refill(run, end);
        const auto bytes = run.stored->bytes(run.taken * sizeof(Key), end * sizeof(Key));
        const auto as_keys = [](std::string_view piece) {
            return std::span(reinterpret_cast<const Key*>(piece.data()),
                             piece.size() / sizeof(Key));
        };
        return {as_keys(bytes[0]), as_keys(bytes[1])};
    }

    // The bound is chosen so that no run gives more than its share.
    bool cut(unsigned thread, size_t share, Slice& slice) {
        Key bound = kAfterAllKeys<Key>;
        slice.parts.clear();
        for (Run& run : runs_) {
            const Pieces& next = slice.parts.emplace_back(next_keys(run, share));
            if (run.taken + share < run.size)
                bound = std::min(bound, next[next[1].empty() ? 0 : 1].back());
        }
        slice.size = 0;
        for (size_t i = 0; i < runs_.size(); ++i) {
            Run& run = runs_[i];
            if (run.stored && run.taken * sizeof(Key) < run.stored->first_block_end())
                run.last_reader = slices_cut_;
            for (std::span<const Key>& piece : slice.parts[i]) {
                piece = {piece.begin(), std::ranges::upper_bound(piece, bound)};
                run.taken += piece.size();
                slice.size += piece.size();
            }
        }
        if (slice.size > 0) set_merging(thread, slices_cut_++);
        return slice.size > 0;
    }

    Threads threads_;
    size_t slice_keys_;
    bool all_fits_;
    size_t most_share_ = SIZE_MAX;
    std::vector<Run> runs_;
    uint64_t slices_cut_ = 0;
    std::mutex mutex_;
    std::condition_variable merged_one_;
    std::vector<uint64_t> merging_;  // The number of the slice that each thread is merging.
};

}  // namespace trilith
