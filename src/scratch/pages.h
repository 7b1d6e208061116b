// Scratch space, handed out in pages. The first pages are a pool in memory, so that a graph that
// fits never meets the disk. The rest lie in unnamed files, which vanish however the process ends.
// Freed pages are used again, so a stage writes over what the stage before has consumed.
#pragma once

#include <atomic>
#include <mutex>
#include <string>
#include <vector>

#include "base/buffer.h"
#include "base/file.h"
#include "base/monitor.h"

namespace trilith {

class Pages {
public:
    Pages(const std::vector<std::string>& directories, size_t page_bytes, size_t pool_bytes,
          unsigned threads, Monitor& monitor);

    size_t page_bytes() const { return page_bytes_; }
    size_t pool_bytes() const { return pool_.size(); }
    bool has_spilled() const { return has_spilled_; }
    uint64_t peak_disk_bytes() const { return has_spilled_ ? in_use_.size() * page_bytes_ : 0; }
    uint64_t free_disk_bytes() const;

    // Any thread may call these.
    uint32_t allocate();
    void release(uint32_t page) noexcept;
    void write(uint32_t page, size_t offset, const char* from, size_t bytes);
    void read(uint32_t page, size_t offset, char* to, size_t bytes) const;
    void read_ahead(uint32_t page, size_t offset, size_t bytes) const;

    // These need all other threads to be idle.
    /// Moves the pool's pages to disk, and frees its memory for good.
    void close_pool();
    /// Gives the disk space of free pages back to the file system.
    void trim();

private:
    char* in_pool(uint32_t page) const;
    template <class Visit>
    void for_each_stripe(uint32_t page, size_t offset, size_t bytes, const Visit& visit) const;
    void write_to_disk(uint32_t page, size_t offset, const char* from, size_t bytes);
    void return_to_system(char* memory);
    void warn_if_in_ram();

    size_t page_bytes_;
    Monitor& monitor_;
    size_t directories_;
    std::vector<File> files_;
    Buffer<char> pool_;
    std::mutex mutex_;
    std::vector<bool> in_use_;
    size_t first_free_ = 0;  // No page below this is free.
    bool has_spilled_ = false;
    std::atomic<uint64_t> spilled_bytes_ = 0;
};

}  // namespace trilith
