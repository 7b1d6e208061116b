// libarchive, loaded only while an archive is read. Linked in, it and the XML and Unicode libraries
// behind it would cost every run some of a small budget, and 35 MiB of address space.
#pragma once

#include <archive.h>
#include <archive_entry.h>

#include <memory>

namespace trilith {

// The functions that are used, each without its prefix `archive_`.
// clang-format off
#define TRILITH_LIBARCHIVE_FUNCTIONS(X)                                                            \
    X(read_new) X(read_free) X(read_support_format_tar) X(read_support_format_zip_seekable)        \
    X(read_support_format_zip_streamable) X(read_set_read_callback) X(read_set_seek_callback)      \
    X(read_set_callback_data) X(read_open1) X(read_next_header) X(read_header_position)            \
    X(read_data) X(error_string) X(entry_pathname) X(entry_filetype) X(entry_size)                 \
    X(entry_size_is_set) X(entry_hardlink) X(format_name) X(filter_bytes)
// clang-format on

class Libarchive {
public:
    /// Throws a ResourceError if it is not installed.
    Libarchive();

// NOLINTNEXTLINE(bugprone-macro-parentheses)
#define TRILITH_DECLARE(name) decltype(&archive_##name) name = nullptr;
    TRILITH_LIBARCHIVE_FUNCTIONS(TRILITH_DECLARE)
#undef TRILITH_DECLARE

private:
    std::shared_ptr<void> handle_;
};

}  // namespace trilith
