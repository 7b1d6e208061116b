#include "scratch/pages.h"

#include <fcntl.h>
#include <linux/magic.h>
#include <sys/mman.h>
#include <sys/vfs.h>
#include <unistd.h>

#include <algorithm>
#include <map>

#include "base/errors.h"

namespace trilith {
namespace {

File create_scratch_file(const std::string& directory) {
    const std::string name = "a scratch file in " + directory;
    if (auto file = create_unnamed(directory, name)) return std::move(*file);
    std::string path = directory + "/trilith-XXXXXX";
    const int descriptor = mkostemp(path.data(), O_CLOEXEC);
    if (descriptor < 0) fail_system("create", name);
    unlink(path.c_str());
    return {descriptor, name};
}

struct statfs file_system_of(const File& file) {
    struct statfs system {};
    if (fstatfs(file.descriptor(), &system) != 0) fail_system("examine", file.name());
    return system;
}

}  // namespace

Pages::Pages(const std::vector<std::string>& directories, size_t page_bytes, size_t pool_bytes,
             unsigned threads, Monitor& monitor)
    : page_bytes_(page_bytes),
      monitor_(monitor),
      directories_(directories.size()),
      pool_(pool_bytes / page_bytes * page_bytes) {
    // A file takes one write at a time, so several threads need several files.
    const size_t each = divide_up(std::min(4 * threads - 3, 13U), directories.size());
    for (size_t i = 0; i < each * directories.size(); ++i) {
        files_.push_back(create_scratch_file(directories[i % directories.size()]));
    }
}

uint64_t Pages::free_disk_bytes() const {
    // Pages are striped evenly, so the fullest disk decides.
    std::map<dev_t, std::pair<uint64_t, size_t>> disks;
    for (const File& file : files_) {
        const auto system = file_system_of(file);
        auto& [free, files] = disks[file.status().st_dev];
        free = system.f_bavail * static_cast<uint64_t>(system.f_bsize);
        ++files;
    }
    uint64_t least = UINT64_MAX;
    for (const auto& [device, disk] : disks)
        least = std::min(least, disk.first / disk.second * files_.size());
    return least;
}

// Calls `visit(file, offset in it, bytes done before, bytes)`.
template <class Visit>
void Pages::for_each_stripe(uint32_t page, size_t offset, size_t bytes, const Visit& visit) const {
    constexpr size_t kStripeBytes = 256 * kKiB;
    for (size_t done = 0; done < bytes;) {
        const uint64_t address = page * page_bytes_ + offset + done;
        const uint64_t stripe = address / kStripeBytes;
        const size_t length = std::min(bytes - done, kStripeBytes - address % kStripeBytes);
        visit(files_[stripe % files_.size()],
              stripe / files_.size() * kStripeBytes + address % kStripeBytes, done, length);
        done += length;
    }
}

uint32_t Pages::allocate() {
    const std::lock_guard lock(mutex_);
    while (first_free_ < in_use_.size() && in_use_[first_free_]) ++first_free_;
    if (first_free_ == in_use_.size()) in_use_.push_back(false);
    const auto page = static_cast<uint32_t>(first_free_);
    has_spilled_ |= in_pool(page) == nullptr;
    in_use_[page] = true;
    return page;
}

void Pages::release(uint32_t page) noexcept {
    const std::lock_guard lock(mutex_);
    in_use_[page] = false;
    first_free_ = std::min<size_t>(first_free_, page);
    if (char* memory = in_pool(page)) return_to_system(memory);
}

// Whoever is consuming the pool can then use the same physical memory, which is much cheaper than
// fresh memory in a virtual machine.
void Pages::return_to_system(char* memory) {
    char* start = memory - reinterpret_cast<uintptr_t>(memory) % kHugePage;
    if (start < pool_.begin() || start + kHugePage > pool_.end()) return;
    const auto first = static_cast<size_t>(start - pool_.data());
    for (size_t page = first / page_bytes_; page * page_bytes_ < first + kHugePage; ++page) {
        if (page < in_use_.size() && in_use_[page]) return;
    }
    madvise(start, kHugePage, MADV_DONTNEED);
}

char* Pages::in_pool(uint32_t page) const {
    const size_t start = page * page_bytes_;
    return start < pool_.size() ? pool_.data() + start : nullptr;
}

void Pages::write(uint32_t page, size_t offset, const char* from, size_t bytes) {
    if (char* memory = in_pool(page)) {
        std::memcpy(memory + offset, from, bytes);
        return;
    }
    write_to_disk(page, offset, from, bytes);
    // A small graph may need more pages than a small pool has, and that is not worth a warning.
    const uint64_t before = spilled_bytes_.fetch_add(bytes);
    if (before < kMiB && before + bytes >= kMiB) warn_if_in_ram();
}

void Pages::write_to_disk(uint32_t page, size_t offset, const char* from, size_t bytes) {
    for_each_stripe(page, offset, bytes,
                    [&](const File& file, uint64_t at, size_t done, size_t length) {
                        file.write_at(at, from + done, length);
                    });
    monitor_.count_written(bytes);
}

void Pages::read(uint32_t page, size_t offset, char* to, size_t bytes) const {
    if (const char* memory = in_pool(page)) {
        std::memcpy(to, memory + offset, bytes);
        return;
    }
    for_each_stripe(page, offset, bytes,
                    [&](const File& file, uint64_t at, size_t done, size_t length) {
                        file.read_at(at, to + done, length);
                    });
    monitor_.count_read(bytes);
}

void Pages::read_ahead(uint32_t page, size_t offset, size_t bytes) const {
    if (in_pool(page) != nullptr) return;
    for_each_stripe(page, offset, bytes,
                    [](const File& file, uint64_t at, size_t /*done*/, size_t length) {
                        file.read_ahead(at, length);
                    });
}

void Pages::close_pool() {
    for (uint32_t page = 0; page < in_use_.size() && in_pool(page) != nullptr; ++page) {
        if (!in_use_[page]) continue;
        has_spilled_ = true;
        write_to_disk(page, 0, in_pool(page), page_bytes_);
    }
    pool_ = {};
}

void Pages::trim() {
    if (!has_spilled_) return;
    for (uint32_t page = 0; page < in_use_.size(); ++page) {
        if (in_use_[page] || in_pool(page) != nullptr) continue;
        for_each_stripe(page, 0, page_bytes_,
                        [](const File& file, uint64_t at, size_t /*done*/, size_t length) {
                            // Where this fails the space just stays ours.
                            fallocate(file.descriptor(), FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE,
                                      static_cast<off_t>(at), static_cast<off_t>(length));
                        });
    }
}

void Pages::warn_if_in_ram() {
    for (const File& file : std::span(files_).first(directories_)) {
        const auto type = file_system_of(file).f_type;
        if (type != TMPFS_MAGIC && type != RAMFS_MAGIC) continue;
        monitor_.warn(fmt::format(
            "spilling to {}, which is held in RAM outside the budget; point --temp-dir at a disk",
            printable(file.name())));
    }
}

}  // namespace trilith
