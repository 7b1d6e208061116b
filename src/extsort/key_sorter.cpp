#include "extsort/key_sorter.h"

#include "base/simd.h"
#include "extsort/merge.h"

namespace trilith {
namespace {

template <class Key>
constexpr Key kAfterAll = ~Key{0};

// The part of one run that lies in a slice.
template <class Key>
class Piece {
public:
    using value_type = Key;
    Piece() = default;
    explicit Piece(std::span<const Key> keys)
        : key_(keys[0]), next_(keys.data() + 1), end_(keys.data() + keys.size()) {}

    Key current() const { return key_; }
    void advance() { key_ = next_ == end_ ? kAfterAll<Key> : *next_++; }
    bool operator<(const Piece& other) const { return key_ < other.key_; }

private:
    Key key_ = kAfterAll<Key>;
    const Key* next_ = nullptr;
    const Key* end_ = nullptr;
};

// The keys of a run that are in memory and not yet in a slice.
template <class Key>
struct Window {
    std::span<const Key> keys;
    Buffer<Key> buffer;  // Empty if the whole run is in memory.
    StoredRun rest;

    void top_up(size_t wanted) {
        if (keys.size() >= wanted || rest.bytes == 0) return;
        std::copy(keys.begin(), keys.end(), buffer.data());
        const size_t bytes =
            rest.consume(buffer.data() + keys.size(), (buffer.size() - keys.size()) * sizeof(Key));
        keys = buffer.first(keys.size() + bytes / sizeof(Key));
    }
};

template <class Key>
class alignas(kCacheLine) Slice {
public:
    explicit Slice(size_t capacity) : copies_(capacity), merged_(capacity) {}

    // Takes every key up to a bound chosen so that no run gives more than its share.
    bool cut_from(std::vector<Window<Key>>& windows) {
        const size_t share = merged_.size() / windows.size();
        Key bound = kAfterAll<Key>;
        for (Window<Key>& window : windows) {
            window.top_up(share);
            if (window.keys.size() >= share) bound = std::min(bound, window.keys[share - 1]);
        }
        pieces_.clear();
        size_ = 0;
        for (Window<Key>& window : windows) {
            auto keys = window.keys.first(std::min(share, window.keys.size()));
            keys = keys.first(
                static_cast<size_t>(std::ranges::upper_bound(keys, bound) - keys.begin()));
            if (keys.empty()) continue;
            window.keys = window.keys.subspan(keys.size());
            if (window.buffer.size() > 0) {  // The next slice may refill it.
                std::ranges::copy(keys, copies_.data() + size_);
                keys = copies_.slice(size_, keys.size());
            }
            pieces_.emplace_back(keys);
            size_ += keys.size();
        }
        return size_ > 0;
    }

    void merge() {
        Merger<Piece<Key>>(pieces_).fill(merged_.first(size_));
        Key* keys = merged_.data();
        size_t distinct = 0;
        Key previous = kAfterAll<Key>;
        for (const Key key : merged_.first(size_)) {
            keys[distinct] = key;
            distinct += static_cast<size_t>(key != previous);
            previous = key;
        }
        size_ = distinct;
    }

    std::span<const Key> keys() const { return merged_.first(size_); }

private:
    Buffer<Key> copies_;
    Buffer<Key> merged_;
    std::vector<Piece<Key>> pieces_;
    size_t size_ = 0;
};

template <class Key>
void merge_windows(std::vector<Window<Key>> windows, size_t slice_keys, unsigned threads,
                   const typename KeySorter<Key>::Take& take) {
    if (windows.empty()) return;
    auto slices = one_per_thread<Slice<Key>>(threads, std::max(slice_keys, windows.size()));
    std::vector<std::function<void()>> follow_ups(threads);
    Key last = kAfterAll<Key>;
    const auto give = [&](unsigned thread) {
        const auto keys = slices[thread].keys();
        const bool repeats = keys.front() == std::exchange(last, keys.back());
        follow_ups[thread] = take(keys.subspan(repeats ? 1 : 0));
    };
    const auto follow = [&](unsigned thread) {
        if (follow_ups[thread]) follow_ups[thread]();
    };
    run_ordered(threads, {[&](unsigned thread) { return slices[thread].cut_from(windows); },
                          [&](unsigned thread) { slices[thread].merge(); }, give, follow});
}

}  // namespace

template <class Key>
void KeySorter<Key>::Writer::spill() {
    const auto keys = keys_.first(std::exchange(used_, 0));
    if (keys.empty()) return;
    sort_keys(keys);
    if (!spool_) spool_ = std::make_shared<Spool>(sorter_->workspace_.pages());
    sorter_->stored_.add({spool_, spool_->append(keys), keys.size_bytes()});
}

template <class Key>
KeySorter<Key>::KeySorter(Workspace& workspace, size_t bytes, uint64_t most_keys, unsigned writers)
    : workspace_(workspace),
      plan_(plan_sort(bytes, workspace.threads())),
      writers_(one_per_thread<Writer>(
          writers, *this,
          std::max<size_t>(1, std::min(plan_.run_bytes / writers / sizeof(Key), most_keys)))) {}

template <class Key>
void KeySorter<Key>::drain(const Take& take) {
    const unsigned threads = workspace_.threads();
    const size_t slice_keys = plan_.slice_bytes / sizeof(Key);
    const bool in_memory = stored_.empty();
    for_each_task(threads, writers_.size(), [&](unsigned /*thread*/, uint64_t i) {
        if (in_memory) {
            sort_keys(writers_[i].keys_.first(writers_[i].used_));
        } else {
            writers_[i].spill();
        }
    });
    if (in_memory) {
        std::vector<Window<Key>> windows;
        for (const Writer& writer : writers_) {
            windows.push_back({writer.keys_.first(writer.used_), {}, {}});
        }
        merge_windows(std::move(windows), slice_keys, threads, take);
        writers_.clear();
        return;
    }
    writers_.clear();

    const auto merge = [&](std::span<StoredRun> runs, const Take& give) {
        const size_t share = slice_keys / runs.size() + 1;
        const size_t window_keys = std::max(share, plan_.window_bytes(runs.size()) / sizeof(Key));
        std::vector<Window<Key>> windows;
        for (StoredRun& run : runs)
            windows.push_back({{}, Buffer<Key>(window_keys), std::move(run)});
        merge_windows<Key>(std::move(windows), slice_keys, threads, give);
    };
    auto runs = stored_.reduce(
        workspace_.pages(), plan_.fan_in, [&](std::span<StoredRun> some, Spool& spool) {
            merge(some, [&](std::span<const Key> keys) {
                return [&spool, keys, offset = spool.reserve(keys.size_bytes())] {
                    spool.overwrite(offset, keys.data(), keys.size_bytes());
                };
            });
        });
    merge(runs, take);
}

template class KeySorter<uint64_t>;
template class KeySorter<uint128_t>;

}  // namespace trilith
