// Turns files into inputs, one after another: it walks archives, and takes off codecs.
#pragma once

#include "io/bytes/archive.h"
#include "io/bytes/input_files.h"
#include "io/bytes/members.h"
#include "io/read/input.h"

namespace trilith {

class InputQueue {
public:
    InputQueue(const InputFiles& files, const InputOptions& options, CodecMemory& memory,
               size_t first_entry = 0)
        : files_(files),
          options_(options),
          memory_(memory),
          next_(first_entry),
          end_(files.entries.size()) {}

    bool has_several_files() const { return files_.entries.size() > 1; }
    size_t next_entry() const { return next_; }
    /// It seems to end before that entry.
    void end_at(size_t entry) { end_ = std::min(entry, files_.entries.size()); }

    /// Nothing at the end. The inputs before must have been dropped, unless `overlaps`.
    std::optional<Input> next();
    /// Whether the next input is worth decompressing beside the last, and has the memory for it.
    bool overlaps();

    /// A hash of the bytes that have come through pipes so far.
    uint64_t hash_of_pipes() const { return piped_->value(); }

    /// For a reader of samples: leaves an archive that cannot be skipped in. Says whether it did.
    bool leave_streamed_archive();
    /// Throws if the input that has just failed was one of several unlike files of an archive,
    /// since that is the better message.
    void check_rest_of_archive();

private:
    Input decoded(Input input);
    void enter_archive(ArchiveKind kind, Input input, std::optional<File> file);
    bool wants(const Archive::Entry& entry);
    std::optional<Input> next_member();

    const InputFiles& files_;
    const InputOptions& options_;
    CodecMemory& memory_;
    size_t next_;
    size_t end_;
    std::optional<Archive> archive_;
    std::optional<MemberChoice> members_;
    std::string archive_codec_;
    InputFile file_;  // The last that was opened.
    std::shared_ptr<StreamHash> piped_ = std::make_shared<StreamHash>();
};

}  // namespace trilith
