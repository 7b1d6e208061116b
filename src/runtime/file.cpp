#include "runtime/file.h"

#include <dirent.h>
#include <fcntl.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <climits>

#include <filesystem>
#include <memory>

#include "runtime/errors.h"

namespace trilith {

File& File::operator=(File&& other) noexcept {
    std::swap(descriptor_, other.descriptor_);
    std::swap(name_, other.name_);
    return *this;
}

File::~File() {
    if (descriptor_ >= 0) close(descriptor_);
}

File File::open(const std::string& path, int flags) {
    const int descriptor = ::open(path.c_str(), flags | O_CLOEXEC, 0666);
    if (descriptor < 0) fail_system("open", path);
    return {descriptor, path};
}

File File::duplicate(int descriptor, const std::string& name) {
    const int copy = fcntl(descriptor, F_DUPFD_CLOEXEC, 3);
    if (copy < 0) fail_system("use", name);
    return {copy, name};
}

struct stat File::status() const {
    struct stat status {};
    if (fstat(descriptor_, &status) != 0) fail_system("examine", name_);
    return status;
}

void File::retry_or_fail(std::string_view action, short event) const {
    if (errno == EAGAIN) {  // A parent may hand us a non-blocking pipe.
        pollfd wanted{descriptor_, event, 0};
        poll(&wanted, 1, -1);
    } else if (errno == EPIPE) {
        throw OutputClosed(fmt::format("the reader of {} has left", printable(name_)));
    } else if (errno != EINTR) {
        fail_system(action, name_);
    }
}

void File::sync() const {
    if (fsync(descriptor_) != 0) fail_system("write", name_);
}

uint64_t File::position() const {
    const off_t position = lseek(descriptor_, 0, SEEK_CUR);
    if (position < 0) fail_system("read", name_);
    return static_cast<uint64_t>(position);
}

void File::move_to(uint64_t position) const {
    if (lseek(descriptor_, static_cast<off_t>(position), SEEK_SET) < 0) fail_system("read", name_);
}

size_t File::read_some(char* to, size_t bytes) const {
    while (true) {
        const ssize_t got = ::read(descriptor_, to, bytes);
        if (got >= 0) return static_cast<size_t>(got);
        retry_or_fail("read", POLLIN);
    }
}

void File::read_at(uint64_t offset, void* to, size_t bytes) const {
    for (size_t done = 0; done < bytes;) {
        const ssize_t got = pread(descriptor_, static_cast<char*>(to) + done, bytes - done,
                                  static_cast<off_t>(offset + done));
        if (got == 0) fail_system("read", name_, ENODATA);
        if (got < 0) retry_or_fail("read", POLLIN);
        if (got > 0) done += static_cast<size_t>(got);
    }
}

void File::write(const void* from, size_t bytes) const {
    for (size_t done = 0; done < bytes;) {
        const ssize_t put =
            ::write(descriptor_, static_cast<const char*>(from) + done, bytes - done);
        if (put < 0) retry_or_fail("write", POLLOUT);
        if (put > 0) done += static_cast<size_t>(put);
    }
}

void File::write_at(uint64_t offset, const void* from, size_t bytes) const {
    for (size_t done = 0; done < bytes;) {
        const ssize_t put = pwrite(descriptor_, static_cast<const char*>(from) + done, bytes - done,
                                   static_cast<off_t>(offset + done));
        if (put < 0) retry_or_fail("write", POLLOUT);
        if (put > 0) done += static_cast<size_t>(put);
    }
}

void File::wait_for(short event, const std::function<void()>& watch) const {
    constexpr int kMilliseconds = 100;
    pollfd wanted{descriptor_, event, 0};
    for (int ready = 0; ready == 0 || (ready < 0 && errno == EINTR);) {
        watch();
        ready = poll(&wanted, 1, kMilliseconds);
    }
}

void File::wait_for_input(const std::function<void()>& watch) const { wait_for(POLLIN, watch); }

void File::write_watchfully(std::string_view bytes, const std::function<void()>& watch) const {
    // The descriptor may be shared with the host, so it is not made non-blocking. A pipe that has
    // room at all takes PIPE_BUF bytes, and an empty one as many as it holds.
    const int capacity = fcntl(descriptor_, F_GETPIPE_SZ);
    while (!bytes.empty()) {
        wait_for(POLLOUT, watch);
        int held = 1;
        const bool is_empty = capacity > 0 && ioctl(descriptor_, FIONREAD, &held) == 0 && held == 0;
        const size_t count =
            std::min<size_t>(bytes.size(), is_empty ? narrow<size_t>(capacity) : PIPE_BUF);
        write(bytes.data(), count);
        bytes.remove_prefix(count);
    }
}

void File::read_ahead(uint64_t offset, uint64_t bytes) const {
    if (bytes == 0) return;  // Zero would mean the whole file.
    posix_fadvise(descriptor_, static_cast<off_t>(offset), static_cast<off_t>(bytes),
                  POSIX_FADV_WILLNEED);
}

void File::start_flushing(uint64_t offset, uint64_t bytes) const {
    if (bytes == 0) return;
    sync_file_range(descriptor_, static_cast<off_t>(offset), static_cast<off_t>(bytes),
                    SYNC_FILE_RANGE_WRITE);
}

void File::drop_from_cache(uint64_t offset, uint64_t bytes) const {
    if (bytes == 0) return;
    posix_fadvise(descriptor_, static_cast<off_t>(offset), static_cast<off_t>(bytes),
                  POSIX_FADV_DONTNEED);
}

void File::widen_pipe() const { fcntl(descriptor_, F_SETPIPE_SZ, kMiB); }

std::optional<File> create_unnamed(const std::string& directory, const std::string& name) {
    const int descriptor = open(directory.c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, 0666);
    if (descriptor >= 0) return File(descriptor, name);
    if (errno == EOPNOTSUPP || errno == EISDIR) return std::nullopt;
    fail_system("create", name);
}

void create_directory(const std::string& path) {
    if (std::error_code error; !std::filesystem::create_directories(path, error) && error)
        fail_system("create the directory", path, error.value());
}

void remove_file(const std::string& path) {
    if (unlink(path.c_str()) != 0 && errno != ENOENT) fail_system("remove", path);
}

// std::filesystem's iterator ends the process if an allocation fails.
std::vector<std::string> names_in(const std::string& directory) {
    const std::unique_ptr<DIR, int (*)(DIR*)> entries(opendir(directory.c_str()), closedir);
    if (!entries) fail_system("read", directory);
    std::vector<std::string> names;
    errno = 0;
    for (const dirent* entry = nullptr; (entry = readdir(entries.get())) != nullptr; errno = 0) {
        if (const std::string_view name = entry->d_name; name != "." && name != "..")
            names.emplace_back(name);
    }
    if (errno != 0) fail_system("read", directory);
    return names;
}

void sync_directory(const std::string& path) noexcept {
    const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
    if (descriptor < 0) return;
    fsync(descriptor);
    close(descriptor);
}

}  // namespace trilith
