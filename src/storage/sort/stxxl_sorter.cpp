// stxxl::sorter forms the runs, plans their prefetching and merges them. Left to itself it would
// keep its blocks with STXXL's process-wide block manager, which prints, writes log files, and is
// the host's to configure. But its code lies in the namespace stxxl::stream and names its helpers
// without qualification, so this file declares stand-ins there that use the graph's scratch space.
#include "storage/sort/stxxl_sorter.h"

#include <stxxl/bits/config.h>

// No messages, no OpenMP, and no schedule for several disks.
#define STXXL_FORCE_VERBOSE_LEVEL (-100)
#undef STXXL_PARALLEL_MODE_EXPLICIT
#define STXXL_PARALLEL_MODE_EXPLICIT 0
#define STXXL_SORT_OPTIMAL_PREFETCHING 0

#include <stxxl/bits/common/onoff_switch.h>
#include <stxxl/bits/mng/typed_block.h>

#include <mutex>

#include "runtime/errors.h"
#include "storage/spool.h"

namespace trilith {
namespace {

constexpr unsigned kStxxlBlockBytes = 128 * kKiB;

class BlockStore {
public:
    explicit BlockStore(Pages& pages) : spool_(pages) {}

    /// STXXL asks for its store by a static function, so a thread says which one it works for.
    static inline thread_local BlockStore* current = nullptr;

    uint64_t reserve() { return spool_.reserve(kStxxlBlockBytes); }
    void write(uint64_t offset, const void* block) {
        throw_failed_read();
        spool_.overwrite(offset, block, kStxxlBlockBytes);
    }
    /// An exception would leak the prefetcher's buffers, so it is kept for later.
    void read(uint64_t offset, void* block) noexcept {
        try {
            if (!failure_) spool_.consume(offset, block, kStxxlBlockBytes);
        } catch (...) {
            failure_ = std::current_exception();
        }
    }
    void throw_failed_read() const {
        if (failure_) std::rethrow_exception(failure_);
    }

private:
    Spool spool_;
    std::exception_ptr failure_;
};

// Stands in for the block manager, the configuration of disks, and their queues.
struct OneDisk {
    static OneDisk* get_instance() {
        static OneDisk disk;
        return &disk;
    }
    template <class Ids>
    static void new_blocks(OneDisk /*strategy*/, Ids id, Ids end) {
        for (; id != end; ++id) (*id).offset = narrow<int64_t>(BlockStore::current->reserve());
    }
    // A block is freed when it is read.
    template <class Ids>
    static void delete_blocks(Ids /*first*/, Ids /*end*/) {}
    static unsigned disks_number() { return 1; }
    static void set_priority_op(int /*operation*/) {}
};

// Its transfers are over when they return, so they give no request to wait for.
template <unsigned kBytes, class Value>
struct ScratchBlock : stxxl::typed_block<kBytes, Value> {
    stxxl::request_ptr write(const stxxl::BID<kBytes>& id) {
        BlockStore::current->write(narrow<uint64_t>(id.offset), this);
        return {};
    }
    stxxl::request_ptr read(const stxxl::BID<kBytes>& id, stxxl::completion_handler on_done) {
        BlockStore::current->read(narrow<uint64_t>(id.offset), this);
        on_done(nullptr);
        return {};
    }

    // The budget relies on freed memory going straight back to the system.
    static void* operator new(size_t bytes) { return allocate_zeroed(bytes, Use::kPart); }
    static void operator delete(void* memory, size_t bytes) { deallocate(memory, bytes); }
    static void* operator new[](size_t bytes) { return allocate_zeroed(bytes, Use::kPart); }
    static void operator delete[](void* memory, size_t bytes) { deallocate(memory, bytes); }
};

// Writes the run that a further pass of merging makes.
template <class Block, class Ids>
class BlockOutput {
public:
    BlockOutput(Ids first, size_t /*buffers*/) : id_(first) {}

    auto& operator*() { return (*block_)[size_]; }
    void operator++() {
        if (++size_ < Block::size) return;
        block_->write(*id_++);
        size_ = 0;
    }

private:
    Ids id_;
    std::unique_ptr<Block> block_ = std::make_unique<Block>();
    size_t size_ = 0;
};

}  // namespace
}  // namespace trilith

namespace stxxl::stream {
using block_manager = trilith::OneDisk;
using config = trilith::OneDisk;
using disk_queues = trilith::OneDisk;
template <unsigned kBytes, class Value>
using typed_block = trilith::ScratchBlock<kBytes, Value>;
template <class Block, class Ids>
using buf_ostream = trilith::BlockOutput<Block, Ids>;
// The linker might otherwise take these from a host that uses STXXL with OpenMP.
constexpr auto do_parallel_merge = [] { return false; };
constexpr auto sort_memory_usage_factor = [] { return 1U; };
}  // namespace stxxl::stream

#include <stxxl/sorter>

namespace trilith {
namespace {

template <class Key>
struct KeyOrder {
    bool operator()(const Key& a, const Key& b) const { return a < b; }
    static Key min_value() { return {}; }
    static Key max_value() { return kAfterAllKeys<Key>; }
};

// Of a set of keys, whatever their order.
struct KeyTally {
    uint64_t count = 0;
    uint64_t sum = 0;

    template <class Key>
    void add(const Key& key) {
        ++count;
        for (const uint64_t word : load<std::array<uint64_t, sizeof key / 8>>(bytes_of(key).data()))
            sum += word;
    }
    bool operator==(const KeyTally&) const = default;
};

}  // namespace

template <class Key>
class StxxlSorter<Key>::State {
public:
    State(const WorkPhase& phase, size_t bytes, uint64_t expected_keys, EqualKeys equal_keys)
        : monitor_(phase.monitor()),
          budget_(phase.budget().split(bytes, kLeastBytes)),
          slice_(budget_, kStxxlBlockBytes / sizeof(Key)),
          table_bytes_(std::min(std::max(2 * table_bytes_for(expected_keys), bytes / 8),
                                (budget_.bytes() - kLeastMergeBytes - kSpareBytes) / 2)),
          spent_(budget_.spend(budget_.bytes())),
          equal_keys_(equal_keys),
          store_(phase.pages()),
          sorter_({}, std::min(sorting_bytes(), kMostFormingBytes), sorting_bytes()) {}

    void add(std::span<const Key> keys) {
        const std::lock_guard lock(mutex_);
        BlockStore::current = &store_;
        monitor_.check_stop();
        if (const uint64_t needed = table_bytes_for(added_.count); needed > table_bytes_)
            monitor_.fail_budget("stxxl::sorter's table of blocks", 16 * needed);
        for (const Key& key : keys) {
            added_.add(key);
            sorter_.push(key);
        }
    }

    void drain(const SortedSink<Key>& sink) {
        BlockStore::current = &store_;
        KeyTally taken;
        Key last = {};
        bool is_in_order = true;
        for (sorter_.sort(); !sorter_.empty();) {
            size_t size = 0;
            for (; size < slice_.size() && !sorter_.empty(); ++sorter_) {
                const Key key = *sorter_;
                is_in_order &= !(key < last);
                if (equal_keys_ == EqualKeys::kKeep || key != last || taken.count == 0)
                    slice_[size++] = key;
                taken.add(last = key);
            }
            store_.throw_failed_read();
            monitor_.check_stop();
            if (!is_in_order) break;
            for (const auto* step : {&sink.prepare, &sink.take, &sink.follow}) {
                if (*step && size > 0) (*step)(0, slice_.first(size));
            }
        }
        if (!is_in_order || taken != added_)
            throw ResourceError("scratch space has not given back the edges that were put there");
    }

private:
    // What STXXL needs to merge three runs, and the blocks that it holds beyond what it is given.
    static constexpr size_t kLeastMergeBytes = 8 * kStxxlBlockBytes;
    static constexpr size_t kSpareBytes = 2 * kStxxlBlockBytes;
    static constexpr size_t kLeastBytes = kLeastMergeBytes + kSpareBytes + 2 * kStxxlBlockBytes;
    // A run is sorted in about a second, so that a request to stop is not kept waiting.
    static constexpr size_t kMostFormingBytes = 128 * kMiB;

    // STXXL counts none of this. For each block it has up to five copies of its id and first key,
    // two indices, and a switch to wait on.
    static uint64_t table_bytes_for(uint64_t keys) {
        constexpr size_t kEach = 5 * (sizeof(stxxl::BID<kStxxlBlockBytes>) + sizeof(Key)) +
                                 2 * sizeof(size_t) + sizeof(stxxl::onoff_switch);
        return keys / (kStxxlBlockBytes / sizeof(Key)) * kEach;
    }
    size_t sorting_bytes() const { return spent_.bytes() - table_bytes_ - kSpareBytes; }

    Monitor& monitor_;
    Budget budget_;
    Buffer<Key> slice_;
    uint64_t table_bytes_;
    Budget spent_;
    EqualKeys equal_keys_;
    BlockStore store_;
    std::mutex mutex_;
    KeyTally added_;
    stxxl::sorter<Key, KeyOrder<Key>, kStxxlBlockBytes, OneDisk> sorter_;
};

template <class Key>
StxxlSorter<Key>::StxxlSorter(const WorkPhase& phase, size_t bytes, uint64_t expected_keys,
                              EqualKeys equal_keys)
    : state_(std::make_unique<State>(phase, bytes, expected_keys, equal_keys)) {}

template <class Key>
StxxlSorter<Key>::~StxxlSorter() = default;

template <class Key>
void StxxlSorter<Key>::add(std::span<const Key> keys) {
    state_->add(keys);
}

template <class Key>
void StxxlSorter<Key>::drain(const SortedSink<Key>& sink) {
    std::exchange(state_, nullptr)->drain(sink);
}

template class StxxlSorter<uint64_t>;
template class StxxlSorter<uint128_t>;
template class StxxlSorter<WideKey>;

}  // namespace trilith
