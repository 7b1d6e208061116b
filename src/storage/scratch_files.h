// The unnamed files that hold scratch space, seen as one array of bytes striped over them. They
// vanish however the process ends.
//
// There are two such arrays. One goes through the page cache. The other bypasses it, for data that
// the cache could not hold anyway. They are separate files because the two kinds of I/O are not
// safe to mix on one.
#pragma once

#include <string>
#include <vector>

#include "runtime/team.h"
#include "storage/block_io.h"

namespace trilith {

struct DiskPlace {
    uint64_t address;
    bool is_direct;  ///< Transfers there must be of whole blocks.
};

/// Makes all transfers of an empty file direct ones, of whole blocks. It is false if that cannot be
/// done. The file may have been written to either way.
bool bypass_cache(const File& file);

class ScratchFiles {
public:
    ScratchFiles(const std::vector<std::string>& directories, unsigned threads, Monitor& monitor);

    /// Empty files in the same directories.
    std::unique_ptr<ScratchFiles> make_others() const {
        return std::make_unique<ScratchFiles>(directories_, threads_, monitor_);
    }

    /// False on file systems without direct I/O.
    bool allow_direct() const { return files_.size() > stripes_; }
    /// What the disks have free, and the addresses that `ulimit -f` allows.
    uint64_t free_bytes() const;
    uint64_t address_limit() const;
    void warn_if_in_ram() const;

    // Any thread may call these. Without a `transfer`, `move` returns when the bytes are moved.
    void move(Direction direction, DiskPlace place, std::span<char> bytes, Transfer* transfer);
    void read_ahead(DiskPlace place, size_t bytes) const;
    /// Starts writing to the disk what the page cache has not written yet.
    void write_behind() const;
    /// Forgets the bytes and keeps their space, where that can be done.
    void forget(DiskPlace place, size_t bytes) const noexcept;
    /// Gives the space back to the file system, where that can be done.
    void discard(DiskPlace place, size_t bytes) const noexcept;

    /// Freeing much space takes seconds, so the files are closed on all threads.
    void close(Team& team) noexcept;
    void dismiss_threads() noexcept { io_.dismiss(); }

private:
    template <class Visit>
    void for_each_stripe(DiskPlace place, size_t bytes, const Visit& visit) const;
    void change_space(DiskPlace place, size_t bytes, int mode) const noexcept;

    Monitor& monitor_;
    std::vector<std::string> directories_;
    unsigned threads_;
    size_t stripes_;
    std::vector<File> files_;  // A cached file for each stripe, and then perhaps a direct one.
    BlockIo io_;
};

}  // namespace trilith
