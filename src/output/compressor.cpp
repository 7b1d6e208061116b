#include "output/compressor.h"

#include <isa-l/igzip_lib.h>
#include <zstd.h>

#include "base/errors.h"
#include "base/text.h"

namespace trilith {

OutputCodec codec_for(std::string_view path) {
    const std::string name = lowercase(path);
    return name.ends_with(".gz")    ? OutputCodec::kGzip
           : name.ends_with(".zst") ? OutputCodec::kZstd
                                    : OutputCodec::kNone;
}

std::string_view Compressor::compress(std::string_view piece) {
    if (codec_ == OutputCodec::kNone) return piece;
    const size_t bound = piece.size() + piece.size() / 8 + kKiB;
    if (packed_.size() < bound) packed_ = Buffer<char>(bound + bound / 4);
    const size_t size = codec_ == OutputCodec::kGzip ? gzip(piece) : zstd(piece);
    return {packed_.data(), size};
}

size_t Compressor::gzip(std::string_view piece) {
    if (gzip_state_.size() == 0) gzip_state_ = Buffer<uint8_t>(ISAL_DEF_LVL1_DEFAULT);
    isal_zstream stream;
    isal_deflate_stateless_init(&stream);
    stream.gzip_flag = IGZIP_GZIP;
    stream.end_of_stream = 1;
    stream.level = 1;
    stream.level_buf = gzip_state_.data();
    stream.level_buf_size = low_half(gzip_state_.size());
    stream.next_in = reinterpret_cast<uint8_t*>(const_cast<char*>(piece.data()));
    stream.avail_in = low_half(piece.size());
    stream.next_out = reinterpret_cast<uint8_t*>(packed_.data());
    stream.avail_out = low_half(packed_.size());
    const int status = isal_deflate_stateless(&stream);
    if (status != COMP_OK)
        throw ResourceError(fmt::format("gzip compression failed with code {}", status));
    return stream.total_out;
}

size_t Compressor::zstd(std::string_view piece) {
    if (!zstd_state_) zstd_state_ = std::shared_ptr<ZSTD_CCtx>(ZSTD_createCCtx(), ZSTD_freeCCtx);
    auto* context = static_cast<ZSTD_CCtx*>(zstd_state_.get());
    if (context == nullptr) throw std::bad_alloc();
    ZSTD_CCtx_setParameter(context, ZSTD_c_compressionLevel, 1);
    ZSTD_CCtx_setParameter(context, ZSTD_c_checksumFlag, 1);
    const size_t size =
        ZSTD_compress2(context, packed_.data(), packed_.size(), piece.data(), piece.size());
    if (ZSTD_isError(size) != 0) {
        throw ResourceError(fmt::format("zstd compression failed: {}", ZSTD_getErrorName(size)));
    }
    return size;
}

}  // namespace trilith
