// The memory that a compressed stream asks of its decoder, as its first bytes declare it.
#pragma once

#include <string_view>

#include "runtime/types.h"

namespace trilith {

/// No declaration needs more of a stream's start.
inline constexpr size_t kWindowHeadBytes = 1024 + 12;

/// As RFC 8878 codes it. Content that is smaller needs only its own size.
uint64_t zstd_window(std::string_view head);

/// A way to pack the member of a zip, whose decoder libarchive gives whatever it asks for.
struct ZipMethod {
    std::string_view name;  ///< As libarchive has it.
    std::string_view memory;
    uint64_t (*bytes_for)(std::string_view head);
    /// The most that a byte of the member's content fills of it.
    uint64_t filled_per_byte;
};

/// Null for a method whose memory is small.
const ZipMethod* zip_method_in(std::string_view format_name);

}  // namespace trilith
