// gzip, zstd, bzip2, xz and lzma, known by their first bytes. Members may follow one another.
#pragma once

#include "io/bytes/codec_memory.h"
#include "io/bytes/source.h"

namespace trilith {

struct InputCodec {
    std::string_view name;
    std::string_view extension;
    /// Raw pairs of ids may begin with any bytes, so among those it has to be surer.
    bool (*begins)(std::string_view head, bool may_be_raw);
    std::unique_ptr<Source> (*make)(Stream input, const InputCodec& codec, CodecMemory& memory);
};

inline constexpr size_t kCodecHeadBytes = 16;

/// The codec of a stream that begins with `head`, or null.
const InputCodec* find_codec(std::string_view head, bool may_be_raw);

/// `name` must be in lower case.
std::string_view without_codec_extension(std::string_view name);

Stream decompressed(Stream stream, const InputCodec& codec, CodecMemory& memory);

}  // namespace trilith
