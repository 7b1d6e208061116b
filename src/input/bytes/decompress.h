// gzip, zstd, bzip2 and xz, known by their first bytes. Members may follow one another.
#pragma once

#include "input/bytes/source.h"

namespace trilith {

bool is_compressed(Stream& stream);

/// For raw pairs, which may begin with any bytes.
bool is_surely_compressed(Stream& stream);

/// The decoder keeps within `bytes`, or throws.
Stream decompressed(Stream stream, size_t bytes);

}  // namespace trilith
