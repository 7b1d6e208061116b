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
    /// Checks that they can be read, without opening pipes.
    InputFiles(const std::vector<std::string>& given, const InputOptions& options,
               Monitor& monitor);

    struct Entry {
        std::string path;
        /// Of a regular file, which is looked at in advance.
        const InputCodec* codec = nullptr;
        /// The directory in which it was chosen without a pattern.
        std::string container = {};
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
    InputQueue(const InputFiles& files, const InputOptions& options, CodecMemory& memory)
        : files_(files), options_(options), memory_(memory) {}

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
    size_t next_ = 0;
    std::optional<Archive> archive_;
    std::optional<MemberChoice> members_;
    std::string archive_path_;
    std::string archive_codec_;
};

}  // namespace trilith
