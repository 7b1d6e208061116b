// Brings text to UTF-8.
#pragma once

#include "input/bytes/source.h"

namespace trilith {

/// The `given` encoding, or UTF-16 or UTF-32 where the stream shows it; otherwise empty.
std::string encoding_of(Stream& stream, const std::string& given);

/// Transcodes a stream that is in `encoding`, or that shows itself to be UTF-16 or UTF-32, and
/// drops a byte-order mark. Other streams pass unchanged.
Stream as_utf8(Stream stream, const std::string& encoding);

/// Throws a UsageError unless iconv knows the encoding.
void check_encoding(const std::string& encoding);

void append_from_windows_1252(std::string_view text, std::string& to);

}  // namespace trilith
