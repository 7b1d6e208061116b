// A file descriptor whose every failure is an exception that names the file.
#pragma once

#include <sys/stat.h>

#include <functional>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "runtime/types.h"

namespace trilith {

class File {
public:
    File() = default;
    /// Takes over `descriptor`. Messages call the file `name`.
    File(int descriptor, std::string name) : descriptor_(descriptor), name_(std::move(name)) {}
    File(File&& other) noexcept { *this = std::move(other); }
    File& operator=(File&& other) noexcept;
    ~File();

    static File open(const std::string& path, int flags);
    /// A descriptor of our own for one of the host's, which stays open.
    static File duplicate(int descriptor, const std::string& name);

    int descriptor() const { return descriptor_; }
    const std::string& name() const { return name_; }
    struct stat status() const;

    uint64_t position() const;
    void move_to(uint64_t position) const;

    /// Returns 0 only at the end.
    size_t read_some(char* to, size_t bytes) const;
    void read_at(uint64_t offset, void* to, size_t bytes) const;
    void write(const void* from, size_t bytes) const;
    void write_at(uint64_t offset, const void* from, size_t bytes) const;
    void sync() const;
    /// These two call `watch`, which may throw, several times a second while they wait for the
    /// other end of a pipe.
    void wait_for_input(const std::function<void()>& watch) const;
    void write_watchfully(std::string_view bytes, const std::function<void()>& watch) const;
    /// Starts reading in the background.
    void read_ahead(uint64_t offset, uint64_t bytes) const;
    /// Starts the disk on these bytes, so that a later sync has little left to wait for.
    void start_flushing(uint64_t offset, uint64_t bytes) const;
    /// Drops only pages that are on the disk already. Pages that were just freed are much quicker
    /// to get than others, above all in a virtual machine.
    void drop_from_cache(uint64_t offset, uint64_t bytes) const;
    /// Lets a pipe hold more, so that its two ends wait for each other less often.
    void widen_pipe() const;

private:
    void wait_for(short event, const std::function<void()>& watch) const;
    void retry_or_fail(std::string_view action, short event) const;

    int descriptor_ = -1;
    std::string name_;
};

/// A file in `directory` that has no name, or nothing where the file system cannot do that.
std::optional<File> create_unnamed(const std::string& directory, const std::string& name);

// These two succeed if the directory exists already, or the file does not.
void create_directory(const std::string& path);
void remove_file(const std::string& path);
std::vector<std::string> names_in(const std::string& directory);
/// Makes the directory's entries durable. Not every file system can, and the files are whole either
/// way.
void sync_directory(const std::string& path) noexcept;

}  // namespace trilith
