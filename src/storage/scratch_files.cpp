#include "storage/scratch_files.h"

#include <fcntl.h>
#include <linux/magic.h>
#include <sys/resource.h>
#include <sys/vfs.h>
#include <unistd.h>

#include <algorithm>
#include <map>

#include "runtime/errors.h"
#include "runtime/system.h"

namespace trilith {
namespace {

// Threads that write side by side through the page cache should meet different files, while the
// disk itself is fastest with large requests.
constexpr size_t kCachedStripeBytes = 256 * kKiB;
constexpr size_t kDirectStripeBytes = kMiB;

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

bool is_in_ram(const File& file) {
    const auto type = file_system_of(file).f_type;
    return type == TMPFS_MAGIC || type == RAMFS_MAGIC;
}

// Some file systems take the flag and then want larger blocks than ours. Where the system does not
// tell their alignment, a block is tried.
bool takes_direct_blocks(const File& file) {
#ifdef STATX_DIOALIGN
    struct statx status {};
    if (statx(file.descriptor(), "", AT_EMPTY_PATH, STATX_DIOALIGN, &status) == 0 &&
        (status.stx_mask & STATX_DIOALIGN) != 0) {
        return status.stx_dio_offset_align != 0 &&
               std::max(status.stx_dio_mem_align, status.stx_dio_offset_align) <= kBlockAlignment;
    }
#endif
    // Neither its address nor its offset is aligned any further.
    alignas(2 * kBlockAlignment) static constexpr std::array<char, 2 * kBlockAlignment> kZeros{};
    const char* block = &kZeros[kBlockAlignment];
    return file_size_limit() >= 2 * kBlockAlignment &&
           pwrite(file.descriptor(), block, kBlockAlignment, kBlockAlignment) == kBlockAlignment;
}

std::vector<File> create_files(const std::vector<std::string>& directories, size_t stripes) {
    std::vector<File> files;
    for (size_t i = 0; i < 2 * stripes; ++i) {
        files.push_back(create_scratch_file(directories[i % directories.size()]));
        if (i < stripes || bypass_cache(files.back())) continue;
        files.resize(stripes);
        break;
    }
    return files;
}

// A file takes one write at a time, so several threads need several files.
size_t stripes_for(unsigned threads, size_t directories) {
    constexpr unsigned kMostFiles = 13;
    return round_up(std::min(4 * threads - 3, kMostFiles), directories);
}

size_t queues_for(unsigned threads, size_t directories) {
    // STXXL's threads have stacks of the default size, which count against `ulimit -v`.
    rlimit limit{};
    if (getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY) return 1;
    constexpr unsigned kMostQueues = 8;
    return round_up(std::min(threads, kMostQueues), directories);
}

}  // namespace

bool bypass_cache(const File& file) {
    if (is_in_ram(file) || fcntl(file.descriptor(), F_SETFL, O_DIRECT) != 0) return false;
    if (takes_direct_blocks(file)) return true;
    fcntl(file.descriptor(), F_SETFL, 0);
    return false;
}

ScratchFiles::ScratchFiles(const std::vector<std::string>& directories, unsigned threads,
                           Monitor& monitor)
    : monitor_(monitor),
      directories_(directories),
      threads_(threads),
      stripes_(stripes_for(threads, directories.size())),
      files_(create_files(directories, stripes_)),
      io_(files_, queues_for(threads, directories.size())) {}

uint64_t ScratchFiles::free_bytes() const {
    // Stripes are spread evenly, so the fullest disk decides.
    std::map<dev_t, std::pair<uint64_t, size_t>> disks;
    for (const File& file : std::span(files_).first(directories_.size())) {
        const auto system = file_system_of(file);
        auto& [free, directories] = disks[file.status().st_dev];
        free = system.f_bavail *
               static_cast<uint64_t>(system.f_frsize != 0 ? system.f_frsize : system.f_bsize);
        ++directories;
    }
    uint64_t least = UINT64_MAX;
    for (const auto& [device, disk] : disks)
        least = std::min(least, disk.first / disk.second * directories_.size());
    return least;
}

uint64_t ScratchFiles::address_limit() const {
    const uint64_t each = std::min(file_size_limit(), UINT64_MAX / stripes_);
    return each / kDirectStripeBytes * kDirectStripeBytes * stripes_;
}

void ScratchFiles::warn_if_in_ram() const {
    for (const File& file : std::span(files_).first(directories_.size())) {
        if (!is_in_ram(file)) continue;
        monitor_.warn(fmt::format(
            "spilling to {}, which is held in RAM outside the budget; choose a temp dir on a disk",
            printable(file.name())));
    }
}

// Calls `visit(file's index, offset in it, bytes done before, bytes)`.
template <class Visit>
void ScratchFiles::for_each_stripe(DiskPlace place, size_t bytes, const Visit& visit) const {
    const size_t step = place.is_direct ? kDirectStripeBytes : kCachedStripeBytes;
    for (size_t done = 0; done < bytes;) {
        const uint64_t address = place.address + done;
        const uint64_t stripe = address / step;
        const size_t length = std::min(bytes - done, step - address % step);
        visit(stripe % stripes_ + (place.is_direct ? stripes_ : 0),
              stripe / stripes_ * step + address % step, done, length);
        done += length;
    }
}

void ScratchFiles::move(Direction direction, DiskPlace place, std::span<char> bytes,
                        Transfer* transfer) {
    const bool writes = direction == Direction::kWrite;
    for_each_stripe(place, bytes.size(), [&](size_t file, uint64_t at, size_t done, size_t length) {
        if (transfer != nullptr) {
            io_.start(direction, file, at, bytes.subspan(done, length), *transfer);
        } else if (writes) {
            files_[file].write_at(at, bytes.data() + done, length);
        } else {
            files_[file].read_at(at, bytes.data() + done, length);
        }
    });
    writes ? monitor_.count_written(bytes.size()) : monitor_.count_read_of_scratch(bytes.size());
}

void ScratchFiles::read_ahead(DiskPlace place, size_t bytes) const {
    if (place.is_direct) return;
    for_each_stripe(place, bytes, [&](size_t file, uint64_t at, size_t /*done*/, size_t length) {
        files_[file].read_ahead(at, length);
    });
}

void ScratchFiles::write_behind() const {
    for (const File& file : std::span(files_).first(stripes_))
        sync_file_range(file.descriptor(), 0, 0, SYNC_FILE_RANGE_WRITE);
}

void ScratchFiles::close(Team& team) noexcept {
    std::atomic<size_t> next = 0;
    team.run(team.size(), [&](unsigned /*thread*/) {
        for (size_t file = next++; file < files_.size(); file = next++) files_[file] = {};
    });
}

void ScratchFiles::change_space(DiskPlace place, size_t bytes, int mode) const noexcept {
    for_each_stripe(place, bytes, [&](size_t file, uint64_t at, size_t /*done*/, size_t length) {
        fallocate(files_[file].descriptor(), mode | FALLOC_FL_KEEP_SIZE, static_cast<off_t>(at),
                  static_cast<off_t>(length));
    });
}

void ScratchFiles::forget(DiskPlace place, size_t bytes) const noexcept {
    change_space(place, bytes, FALLOC_FL_ZERO_RANGE);
}

void ScratchFiles::discard(DiskPlace place, size_t bytes) const noexcept {
    change_space(place, bytes, FALLOC_FL_PUNCH_HOLE);
}

}  // namespace trilith
