// One input on its way to becoming edges: a file, a pipe, or a member of an archive.
#pragma once

#include "io/bytes/source.h"
#include "runtime/errors.h"
#include "trilith/input.h"

namespace trilith {

inline constexpr size_t kMaxLineBytes = kMiB;
/// A layout is decided from this much: the longest line and its end.
inline constexpr size_t kSampleBytes = kMaxLineBytes + 2;

struct Input {
    Stream stream;
    std::string path;
    std::string member = {};  ///< If the path is an archive.
    std::string codec = {};   ///< The outermost first, parted by commas.
    uint64_t line = 1;        ///< Of the stream's next byte.
    RowCounts passed = {};    ///< The rows before that byte.

    /// The same bytes, if they are a whole regular file as it lies.
    std::optional<File> file = {};
    /// The archive or directory of which it was taken to be a part, with no pattern to say so.
    std::string container = {};
    /// Its number among the files.
    uint64_t entry = 0;
    /// Its path below the directory that the user gave, and on into an archive. Empty for a file
    /// that was given itself.
    std::string inner_path = {};
    /// Not 0 only if the stream gives the bytes of `file`, with which it shares its position.
    uint64_t file_bytes = 0;
    /// Its first rows are read by someone else.
    bool is_joined_midway = false;

    // These two need `file_bytes`.
    uint64_t offset() const { return file.value().position() - stream.held_bytes(); }
    void skip_to(uint64_t wanted) {
        file.value().move_to(wanted);
        stream.forget_held();
    }

    /// A message that begins with the input's name and, unless it is 0, the line.
    std::string located(uint64_t at_line, std::string_view message) const {
        return at_line == 0 ? fmt::format("{}: {}", stream.name(), message)
                            : fmt::format("{}:{}: {}", stream.name(), at_line, message);
    }
    [[noreturn]] void fail(std::string_view message) const { fail_at(0, message); }
    [[noreturn]] void fail_at(uint64_t at_line, std::string_view message) const {
        throw InputError(located(at_line, message));
    }
};

/// The start of an input's text, and its file name in lower case without a codec's extension.
struct Sample {
    std::string_view text;  ///< The last line may be cut short, unless `whole`.
    bool whole;
    std::string_view name;
};

}  // namespace trilith
