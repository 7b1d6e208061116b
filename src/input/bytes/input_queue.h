// Turns the paths that the user gave into inputs, one after another: it lists directories, walks
// archives, and takes off codecs.
#pragma once

#include "input/bytes/archive.h"
#include "input/bytes/decompress.h"
#include "input/bytes/members.h"
#include "input/input.h"

namespace trilith {

/// The files behind some paths.
struct InputFiles {
    InputFiles() = default;
    /// Checks that they can be read, without opening pipes.
    InputFiles(const std::vector<std::string>& given, const InputOptions& options,
               Monitor& monitor);

    struct Entry {
        std::string path;
        /// Of a regular file, which is looked at in advance.
        const InputCodec* codec = nullptr;
        /// The directory in which it was chosen without a pattern.
        std::string container = {};
        /// Of a regular file.
        uint64_t bytes = 0;
        /// It is neither compressed nor an archive, and so might be read in stretches.
        bool is_bare = false;
        /// Of a regular file, in nanoseconds. Unlike the first, the second cannot be set back.
        int64_t modified = 0;
        int64_t changed = 0;
    };
    std::vector<Entry> entries;
    /// 0 if it is unknown.
    uint64_t bytes = 0;
    /// False if none of them can turn out to need memory for decoding.
    bool may_need_decoding = false;
    bool can_be_read_again = true;
};

class InputQueue {
public:
    InputQueue(const InputFiles& files, const InputOptions& options, CodecMemory& memory,
               size_t first_entry = 0)
        : files_(files),
          options_(options),
          memory_(memory),
          next_(first_entry),
          end_(files.entries.size()) {}

    size_t next_entry() const { return next_; }
    /// It seems to end before that entry.
    void end_at(size_t entry) { end_ = std::min(entry, files_.entries.size()); }

    /// Nothing at the end. The inputs before must have been dropped, unless `overlaps`.
    std::optional<Input> next();
    /// Whether the next input is worth decompressing beside the last, and has the memory for it.
    bool overlaps();

    /// For a reader of samples: leaves an archive that cannot be skipped in. Says whether it did.
    bool leave_streamed_archive();
    /// Throws if the input that has just failed was one of several unlike files of an archive,
    /// since that is the better message.
    void check_rest_of_archive();

private:
    Input decoded(Input input);
    void enter_archive(ArchiveKind kind, Input input, std::optional<File> file);
    std::optional<Input> next_member();

    const InputFiles& files_;
    const InputOptions& options_;
    CodecMemory& memory_;
    size_t next_;
    size_t end_;
    std::optional<Archive> archive_;
    std::optional<MemberChoice> members_;
    std::string archive_path_;
    std::string archive_codec_;
};

}  // namespace trilith
