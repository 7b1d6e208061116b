// Brings text to UTF-8.
#pragma once

#include "io/bytes/source.h"

namespace trilith {

/// The `given` encoding, or UTF-16 or UTF-32 where a byte-order mark says so. It is empty for
/// UTF-8.
std::string encoding_of(Stream& stream, const std::string& given);

/// Transcodes a stream that has such an encoding, and drops a byte-order mark.
Stream as_utf8(Stream stream, const std::string& encoding);

/// Throws a UsageError unless iconv knows the encoding.
void check_encoding(const std::string& encoding);

}  // namespace trilith
