#include "io/parquet/codecs.h"

#include <brotli/decode.h>
#include <isa-l/crc.h>
#include <isa-l/igzip_lib.h>
#include <lz4.h>
#include <snappy.h>
#include <zstd.h>
#include <zstd_errors.h>

#include <memory>

namespace trilith::parquet {
namespace {

bool from_snappy(std::string_view from, std::span<char> to) {
    size_t size = 0;
    return snappy::GetUncompressedLength(from.data(), from.size(), &size) && size == to.size() &&
           snappy::RawUncompress(from.data(), from.size(), to.data());
}

bool from_gzip(std::string_view from, std::span<char> to) {
    inflate_state state;
    // A page may have several members.
    while (!from.empty()) {
        isal_inflate_init(&state);
        state.crc_flag = from[0] == '\x1f' ? ISAL_GZIP : ISAL_ZLIB;
        state.next_in = as_bytes(from.data());
        state.avail_in = narrow(from.size());
        state.next_out = as_bytes(to.data());
        state.avail_out = narrow(to.size());
        if (isal_inflate(&state) != ISAL_DECOMP_OK || state.block_state != ISAL_BLOCK_FINISH)
            return false;
        from.remove_prefix(from.size() - state.avail_in);
        to = to.last(state.avail_out);
    }
    return to.empty();
}

bool from_lz4(std::string_view from, std::span<char> to) {
    return std::cmp_equal(LZ4_decompress_safe(from.data(), to.data(), narrow<int>(from.size()),
                                              narrow<int>(to.size())),
                          to.size());
}

// Each block follows its two sizes.
bool from_hadoop_lz4(std::string_view from, std::span<char> to) {
    while (from.size() >= 8) {
        const size_t plain = __builtin_bswap32(load<uint32_t>(from.data()));
        const size_t packed = __builtin_bswap32(load<uint32_t>(&from[4]));
        if (plain > to.size() || packed > from.size() - 8 ||
            !from_lz4(from.substr(8, packed), to.first(plain)))
            return false;
        from.remove_prefix(8 + packed);
        to = to.subspan(plain);
    }
    return from.empty() && to.empty();
}

bool from_zstd(std::string_view from, std::span<char> to) {
    // Making a context takes longer than a small page does.
    thread_local std::unique_ptr<ZSTD_DCtx, size_t (*)(ZSTD_DCtx*)> context(nullptr, ZSTD_freeDCtx);
    if (!context) context.reset(ZSTD_createDCtx());
    if (!context) throw std::bad_alloc();
    const size_t size =
        ZSTD_decompressDCtx(context.get(), to.data(), to.size(), from.data(), from.size());
    if (ZSTD_getErrorCode(size) == ZSTD_error_memory_allocation) throw std::bad_alloc();
    return size == to.size();
}

bool from_brotli(std::string_view from, std::span<char> to) {
    size_t size = to.size();
    return BrotliDecoderDecompress(from.size(), as_bytes(from.data()), &size,
                                   as_bytes(to.data())) == BROTLI_DECODER_RESULT_SUCCESS &&
           size == to.size();
}

bool try_to_decompress(Codec codec, std::string_view from, std::span<char> to) {
    switch (codec) {
        case Codec::kNone:
            return from.size() == to.size() && from.copy(to.data(), to.size()) == to.size();
        case Codec::kSnappy:
            return from_snappy(from, to);
        case Codec::kGzip:
            return from_gzip(from, to);
        case Codec::kBrotli:
            return from_brotli(from, to);
        case Codec::kHadoopLz4:
            // Some writers gave this number to plain blocks.
            return from_hadoop_lz4(from, to) || from_lz4(from, to);
        case Codec::kZstd:
            return from_zstd(from, to);
        case Codec::kLz4:
            return from_lz4(from, to);
        case Codec::kLzo:
            break;
    }
    fail_unknown_codec();
}

}  // namespace

uint32_t page_checksum(std::string_view bytes, uint32_t before) {
    return crc32_gzip_refl(before, as_bytes(bytes.data()), bytes.size());
}

void fail_to_decompress() { fail_damage("a page does not decompress"); }

void fail_unknown_codec() {
    throw Fault{"the Parquet file has LZO or an unknown codec; write it again with snappy or zstd"};
}

size_t decoder_bytes(Codec codec, size_t page_bytes) {
    return codec == Codec::kBrotli                          ? 2 * page_bytes + 256 * kKiB
           : codec == Codec::kZstd || codec == Codec::kGzip ? 192 * kKiB
                                                            : 0;
}

void decompress(Codec codec, std::string_view from, std::span<char> to) {
    if (!to.empty() && !try_to_decompress(codec, from, to)) fail_to_decompress();
}

}  // namespace trilith::parquet
