// Sorted runs in scratch space: how they are written and prefetched, how much memory that takes,
// and the extra merge passes needed when they are too many. All their I/O is STXXL's, in blocks.
#pragma once

#include <functional>
#include <memory>
#include <mutex>
#include <span>
#include <vector>

#include "scratch/spool.h"

namespace trilith {

/// Rounds down to what can be transferred directly, but not to nothing.
size_t whole_blocks(size_t bytes);

/// It starts at a block, and is padded to the end of one.
struct StoredRun {
    std::shared_ptr<Spool> spool;
    uint64_t offset = 0;
    uint64_t bytes = 0;
};

inline std::shared_ptr<Spool> make_run_spool(Pages& pages) {
    return std::make_shared<Spool>(pages, Access::kQueuedBlocks);
}

/// Writes a run at the end of a spool, from two blocks in turn.
class RunWriter {
public:
    RunWriter(std::shared_ptr<Spool> spool, size_t block_bytes);

    void append(std::string_view bytes) {
        if (bytes.size() >= block_bytes_ - used_) return append_across_blocks(bytes);
        std::memcpy(block() + used_, bytes.data(), bytes.size());
        used_ += bytes.size();
    }
    StoredRun finish();

private:
    char* block() const { return blocks_.data() + current_ * block_bytes_; }
    void append_across_blocks(std::string_view bytes);
    void send();

    StoredRun run_;
    size_t block_bytes_;
    BlockBuffer blocks_;
    std::array<Transfer, 2> transfers_;
    size_t current_ = 0;
    size_t used_ = 0;
};

/// Holds two consecutive blocks of a run: one is read while the next arrives. Positions count the
/// run's bytes. Its scratch space is freed as it arrives.
class RunPrefetcher {
public:
    RunPrefetcher(StoredRun run, size_t block_bytes);

    uint64_t size() const { return run_.bytes; }
    uint64_t first_block_end() const { return (first_block_ + 1) * block_bytes_; }
    uint64_t second_block_end() const { return first_block_end() + block_bytes_; }

    /// Waits for the bytes [from, end) of the two blocks, which may lie in two pieces.
    std::array<std::string_view, 2> bytes(uint64_t from, uint64_t end);
    /// Fetches the next block in the place of the first.
    void drop_first_block();

private:
    std::span<char> place_of(uint64_t block) const;

    StoredRun run_;
    size_t block_bytes_;
    BlockBuffer blocks_;
    std::array<Transfer, 2> transfers_;
    uint64_t first_block_ = 0;
    uint64_t arrived_blocks_ = 0;
};

/// How a sorter divides its memory.
struct SortPlan {
    /// A merge keeps `per_run` bytes for each run beside its blocks.
    SortPlan(size_t bytes, unsigned threads, size_t per_run = 0);

    /// The size of a prefetched block, when that many runs are merged.
    size_t block_bytes(size_t runs) const;

    size_t run_bytes;    ///< For all runs being formed, and later for the blocks of all runs.
    size_t slice_bytes;  ///< A merging thread has two of these.
    size_t fan_in;

private:
    size_t per_run_;
};

/// What takes a sort's records. They come in slices, each merged by one thread.
template <class Record>
struct SortedSink {
    using Step = std::function<void(unsigned thread, std::span<const Record> slice)>;
    Step prepare = nullptr;  ///< Optional; on all threads at once.
    Step take;               ///< One slice at a time, in order.
    Step follow = nullptr;   ///< Optional; on all threads at once.
};

class StoredRuns {
public:
    bool empty() const { return runs_.empty(); }

    /// Any thread may call this.
    void add(StoredRun run);

    /// Merges runs into longer ones until one merge can take all that are left, and gives those.
    using MergeInto = std::function<void(std::span<StoredRun> runs, RunWriter& merged)>;
    std::vector<StoredRun> reduce(Pages& pages, const SortPlan& plan, const MergeInto& merge_into);

private:
    std::mutex mutex_;
    std::vector<StoredRun> runs_;
};

}  // namespace trilith
