// The files of a tar or zip archive, read in place and one after another. Nothing is unpacked.
#pragma once

#include <optional>

#include "io/bytes/codec_memory.h"
#include "io/bytes/source.h"

namespace trilith {

enum class ArchiveKind { kTar, kZip };

inline constexpr size_t kArchiveHeadBytes = 512;

/// The kind of archive that begins with `head`, if any.
std::optional<ArchiveKind> archive_kind_of(std::string_view head);

class Archive {
public:
    /// `file`, if there is one, is a regular file with the bytes of `stream`. A zip is then read by
    /// its central directory, unless that is too large to hold.
    Archive(ArchiveKind kind, Stream stream, std::optional<File> file, CodecMemory& memory);
    ~Archive();

    /// Whether going on to the next file takes no reading of the rest of this one.
    bool can_skip() const;

    struct Entry {
        enum class Kind { kFile, kEmptyFile, kLink, kFolder };

        std::string name;
        Kind kind;
    };
    /// Moves to the next. At the end it checks that the archive is whole.
    std::optional<Entry> next_entry();
    /// The bytes of that file, which must be dropped before the next is moved to. It throws for a
    /// link, and for a name that has been opened before.
    Stream open_file();
    /// Has a small file's checksum tested, though it is not wanted.
    void pass_over_file();

private:
    class MemberSource;
    class State;
    std::unique_ptr<State> state_;
};

}  // namespace trilith
