// The files behind the paths that the user gave.
#pragma once

#include "io/bytes/decompress.h"
#include "storage/spool.h"
#include "storage/work_phase.h"
#include "trilith/input.h"

namespace trilith {

/// What is known of a file before it is read. All is zero for a pipe.
struct FileFacts {
    const InputCodec* codec = nullptr;
    uint64_t bytes = 0;
    /// Of all files before it.
    uint64_t bytes_before = 0;
    /// It is neither compressed nor an archive, and so might be read in stretches.
    bool is_bare = false;
};

struct InputFile : FileFacts {
    std::string path;
    /// The directory that the user gave and the rest of the path, if it was found in one.
    std::string directory;
    std::string inner_path;
};

/// A directory may hold any number of files, so all but the last few are kept in scratch space.
class FileList {
public:
    FileList() = default;
    explicit FileList(Pages& pages) : records_{&pages}, ends_{&pages} {}

    size_t size() const { return size_; }
    InputFile operator[](size_t number) const;
    void push_back(const InputFile& file);

private:
    struct Bytes {
        /// Returns the new size.
        uint64_t append(std::string_view bytes);
        void read(uint64_t offset, void* to, size_t bytes) const;

        Pages* pages = nullptr;
        std::unique_ptr<Spool> stored = nullptr;
        std::string rest = {};
    };

    Bytes records_;
    Bytes ends_;  // Of the records.
    size_t size_ = 0;
};

struct InputFiles {
    InputFiles() = default;
    /// Checks that they can be read, without opening pipes. Notes go to the phase's monitor, unless
    /// they have been told before.
    InputFiles(const std::vector<std::string>& given, const InputOptions& options,
               const WorkPhase& phase, bool tells_notes = true);

    FileList entries;
    /// 0 if it is unknown.
    uint64_t bytes = 0;
    /// False if none of them can turn out to need memory for decoding.
    bool may_need_decoding = false;
    bool can_be_read_again = true;
    /// A hash of their paths, sizes and times of modification. A faithful copy has the same.
    uint64_t likeness = 0;
    /// This one also changes when a file is moved, replaced or written to. All pipes are alike.
    uint64_t identity = 0;
};

/// Raw pairs of ids may begin with any bytes.
inline bool may_be_raw(const InputOptions& options) { return options.format.starts_with("bin"); }

}  // namespace trilith
