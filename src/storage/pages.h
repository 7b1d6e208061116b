// Scratch space, handed out in pages. The first pages are a pool in memory, so that a graph that
// fits never meets the disk. The rest lie in the scratch files. Freed pages are used again, so a
// stage writes over what the stage before has consumed.
//
// A fork copies the pool, but parent and child share the files. So neither writes again to a page
// that was in use then, and the child puts its new pages into files of its own.
#pragma once

#include <atomic>
#include <mutex>

#include "runtime/plan.h"
#include "storage/scratch_files.h"

namespace trilith {

/// How the owner of a page will transfer it.
enum class Access {
    kBytes,
    /// In whole blocks only. Such a page bypasses the page cache once that is outgrown, and its
    /// transfers are then asynchronous.
    kBlocks,
    /// The same, and asynchronous even through the page cache.
    kQueuedBlocks,
};

struct Page {
    uint32_t number : 31;
    uint32_t is_direct : 1;
};

class Pages {
public:
    Pages(const Settings& settings, const ProcessPlan& plan, const Budget& budget,
          const Tuning& tuning, Monitor& monitor);

    /// What a page takes in its spool's table and in ours, with room for their growth.
    static constexpr size_t kTableBytesPerPage = 12;

    Monitor& monitor() const { return monitor_; }
    size_t page_bytes() const { return page_bytes_; }
    size_t pool_bytes() const { return pool_.size(); }
    /// What the system's page cache can be expected to hold.
    uint64_t cache_bytes() const { return cache_bytes_; }

    // Any thread may call these.
    /// A page stays in its spool's table, released or not, until that is forgotten.
    Page allocate(Access access);
    void release(Page page) noexcept;
    void forget_entries(size_t count) noexcept { entries_ -= count; }
    /// Without a `transfer`, it returns when the bytes are moved.
    void move(Direction direction, Page page, size_t offset, std::span<char> bytes,
              Transfer* transfer);
    /// The memory of a page; null for one on the disk.
    char* in_pool(size_t page) const;
    void read_ahead(Page page, size_t offset, size_t bytes) const;
    /// Whether what is stored, or expected, is more than the page cache can hold.
    bool has_outgrown_cache() const {
        return std::max(in_use_ * page_bytes_, expected_bytes_) >= pool_.size() + cache_bytes_;
    }

    // These need all other threads to be idle.
    bool has_spilled() const { return disk_pages_ > 0; }
    uint64_t peak_disk_bytes() const { return disk_pages_ * page_bytes_; }
    /// How much more can be stored before a disk is full or a file is too large.
    uint64_t room() const;
    /// Says that about this much more is going to be stored or read again, so that the first of it
    /// is not put in a cache that the rest would push it out of.
    void expect(uint64_t bytes) { expected_bytes_ = in_use_ * page_bytes_ + bytes; }
    /// Moves the pool's pages to disk, and frees its memory for good.
    void close_pool();
    /// No page may be used after this.
    void close_files(Team& team) noexcept { files_->close(team); }
    /// To be called as each call of the host begins, since the host may have forked.
    void notice_forks();
    /// Between calls of the host, nothing is expected and no I/O thread runs.
    void rest() noexcept;

private:
    struct State {
        bool is_used : 1 = false;
        // Another process may be reading it.
        bool is_shared : 1 = false;
        // A free page keeps its disk space.
        bool has_cached_space : 1 = false;
        bool has_direct_space : 1 = false;

        bool is_free() const { return !is_used && !is_shared; }
        bool is_on_disk() const { return has_cached_space || has_direct_space; }
    };
    /// An ancestor's files, which hold the pages [first, end).
    struct Inherited {
        std::unique_ptr<ScratchFiles> files;
        size_t first;
        size_t end;
    };

    ScratchFiles& files_of(Page page) const;
    void claim_space(size_t number, bool direct);
    void return_to_system(char* memory);

    size_t page_bytes_;
    std::optional<uint64_t> free_bytes_for_tests_;
    uint64_t cache_bytes_;
    uint64_t most_entries_;
    Monitor& monitor_;
    pid_t process_;
    uint64_t forks_;
    std::unique_ptr<ScratchFiles> files_;
    std::vector<Inherited> inherited_;  // The oldest first.
    Buffer<char> pool_;
    std::mutex mutex_;
    std::vector<State> pages_;
    size_t first_free_ = 0;  // No page below this is free.
    std::atomic<uint64_t> in_use_ = 0;
    std::atomic<uint64_t> entries_ = 0;
    uint64_t disk_pages_ = 0;
    uint64_t expected_bytes_ = 0;
    std::atomic<uint64_t> spilled_bytes_ = 0;
};

}  // namespace trilith
