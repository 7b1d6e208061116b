// Sorted runs in scratch space: how they are written and prefetched, and the extra merge passes
// needed when they are too many. Their blocks are moved by STXXL's requests and I/O threads.
#pragma once

#include <array>
#include <functional>
#include <span>
#include <string_view>
#include <vector>

#include "storage/spool.h"

namespace trilith {

/// The most bytes in a run of keys, which is then sorted in well under a second, so that a request
/// to stop is not kept waiting.
inline constexpr size_t kMostRunBytes = 256 * kMiB;

/// Rounds down to what can be transferred directly, but not to nothing.
size_t whole_blocks(size_t bytes);

/// A run's place in a spool. It starts at a block, and is padded to the end of one.
struct StoredRun {
    uint64_t offset = 0;
    uint64_t bytes = 0;
};

/// Writes a run from two blocks in turn, into space that is reserved or at the end of the spool.
class RunWriter {
public:
    RunWriter(Spool& spool, uint64_t offset, const Budget& budget, size_t block_bytes);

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

    Spool& spool_;
    StoredRun run_;
    size_t block_bytes_;
    BlockBuffer blocks_;
    std::array<Transfer, 2> transfers_;
    size_t current_ = 0;
    size_t used_ = 0;
};

/// Reads a run a block at a time, while the next arrives. Its scratch space is freed as it goes.
class RunPrefetcher {
public:
    RunPrefetcher(Spool& spool, StoredRun run, const Budget& budget, size_t block_bytes);

    /// Valid until the next call, and empty at the end.
    std::string_view next_block();

private:
    std::span<char> place_of(uint64_t block) const;
    void fetch(uint64_t block);

    Spool* spool_;
    StoredRun run_;
    size_t block_bytes_;
    BlockBuffer blocks_;
    std::array<Transfer, 2> transfers_;
    uint64_t next_ = 0;
};

/// The runs of one sort. Their table is in scratch space too, since it grows with the threads.
class StoredRuns {
public:
    explicit StoredRuns(Pages& pages) : spool_(pages, Access::kQueuedBlocks), table_(pages) {}

    bool empty() const { return table_.size() == 0; }

    // Any thread may call these.
    Spool& spool() { return spool_; }
    void add(StoredRun run) { table_.append(&run, sizeof run); }

    /// Merges runs into longer ones until no more than `fan_in` are left, and gives those.
    using MergeInto = std::function<StoredRun(std::span<const StoredRun> runs)>;
    std::vector<StoredRun> reduce(size_t fan_in, const MergeInto& merge_into);

private:
    Spool spool_;
    Spool table_;
};

}  // namespace trilith
