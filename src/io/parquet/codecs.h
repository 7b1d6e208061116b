// The codecs and the checksum of Parquet's pages.
#pragma once

#include <span>

#include "io/parquet/format.h"

namespace trilith::parquet {

/// `before` is that of the page's bytes before these.
uint32_t page_checksum(std::string_view bytes, uint32_t before = 0);

[[noreturn]] void fail_to_decompress();
[[noreturn]] void fail_unknown_codec();

/// What the codec holds, beside its input and its output, for a page of that size.
size_t decoder_bytes(Codec codec, size_t page_bytes);

/// It must fill `to` exactly.
void decompress(Codec codec, std::string_view from, std::span<char> to);

}  // namespace trilith::parquet
