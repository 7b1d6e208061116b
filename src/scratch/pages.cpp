#include "scratch/pages.h"

#include <fcntl.h>
#include <linux/magic.h>
#include <sys/vfs.h>
#include <unistd.h>

#include <algorithm>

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
             Monitor& monitor)
    : page_bytes_(page_bytes), monitor_(monitor), pool_(pool_bytes / page_bytes * page_bytes) {
    for (const std::string& directory : directories) {
        files_.push_back(create_scratch_file(directory));
    }
}

uint64_t Pages::free_disk_bytes() const {
    // Pages are striped evenly, so the fullest disk decides.
    uint64_t least = UINT64_MAX;
    for (const File& file : files_) {
        const auto system = file_system_of(file);
        least = std::min(least, system.f_bavail * static_cast<uint64_t>(system.f_bsize));
    }
    return least * files_.size();
}

uint32_t Pages::allocate() {
    const std::lock_guard lock(mutex_);
    while (first_free_ < in_use_.size() && in_use_[first_free_]) ++first_free_;
    if (first_free_ == in_use_.size()) in_use_.push_back(false);
    const auto page = static_cast<uint32_t>(first_free_);
    if (in_pool(page) == nullptr) note_spill();
    in_use_[page] = true;
    return page;
}

void Pages::release(uint32_t page) noexcept {
    const std::lock_guard lock(mutex_);
    in_use_[page] = false;
    first_free_ = std::min<size_t>(first_free_, page);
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
    file_of(page).write_at(offset_of(page) + offset, from, bytes);
    monitor_.count_written(bytes);
}

void Pages::read(uint32_t page, size_t offset, char* to, size_t bytes) const {
    if (const char* memory = in_pool(page)) {
        std::memcpy(to, memory + offset, bytes);
        return;
    }
    file_of(page).read_at(offset_of(page) + offset, to, bytes);
    monitor_.count_read(bytes);
}

void Pages::read_ahead(uint32_t page, size_t offset, size_t bytes) const {
    if (in_pool(page) == nullptr) file_of(page).read_ahead(offset_of(page) + offset, bytes);
}

void Pages::close_pool() {
    for (uint32_t page = 0; page < in_use_.size() && in_pool(page) != nullptr; ++page) {
        if (!in_use_[page]) continue;
        note_spill();
        file_of(page).write_at(offset_of(page), in_pool(page), page_bytes_);
        monitor_.count_written(page_bytes_);
    }
    pool_ = {};
}

void Pages::trim() {
    if (!has_spilled_) return;
    for (uint32_t page = 0; page < in_use_.size(); ++page) {
        if (in_use_[page] || in_pool(page) != nullptr) continue;
        // Where this fails the space just stays ours.
        fallocate(file_of(page).descriptor(), FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE,
                  static_cast<off_t>(offset_of(page)), static_cast<off_t>(page_bytes_));
    }
}

void Pages::note_spill() {
    if (std::exchange(has_spilled_, true)) return;
    for (const File& file : files_) {
        const auto type = file_system_of(file).f_type;
        if (type != TMPFS_MAGIC && type != RAMFS_MAGIC) continue;
        monitor_.warn(fmt::format(
            "spilling to {}, which is held in RAM outside the budget; point --temp-dir at a disk",
            printable(file.name())));
    }
}

}  // namespace trilith
