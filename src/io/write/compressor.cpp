#include "io/write/compressor.h"

#include <bzlib.h>
#include <isa-l/igzip_lib.h>
#include <lzma.h>
#include <zstd.h>

#include "runtime/errors.h"
#include "runtime/text.h"

namespace trilith {
namespace {

template <class Cause>
[[noreturn]] void fail_compression(std::string_view codec, const Cause& cause) {
    throw ResourceError(fmt::format("{} compression failed: {}", codec, cause));
}

size_t gzip(std::string_view piece, std::span<char> to, std::shared_ptr<void>& state) {
    if (!state)
        state = std::make_shared<Buffer<uint8_t>>(Buffer<uint8_t>::prepaid(ISAL_DEF_LVL1_DEFAULT));
    const auto& tables = *static_cast<Buffer<uint8_t>*>(state.get());
    isal_zstream stream;
    isal_deflate_stateless_init(&stream);
    stream.gzip_flag = IGZIP_GZIP;
    stream.end_of_stream = 1;
    stream.level = 1;
    stream.level_buf = tables.data();
    stream.level_buf_size = narrow(tables.size());
    stream.next_in = as_bytes(piece.data());
    stream.avail_in = narrow(piece.size());
    stream.next_out = as_bytes(to.data());
    stream.avail_out = narrow(to.size());
    if (const int status = isal_deflate_stateless(&stream); status != COMP_OK)
        fail_compression("gzip", status);
    return stream.total_out;
}

size_t zstd(std::string_view piece, std::span<char> to, std::shared_ptr<void>& state) {
    if (!state) state = std::shared_ptr<ZSTD_CCtx>(ZSTD_createCCtx(), ZSTD_freeCCtx);
    auto* context = static_cast<ZSTD_CCtx*>(state.get());
    if (context == nullptr) throw std::bad_alloc();
    ZSTD_CCtx_setParameter(context, ZSTD_c_compressionLevel, 1);
    ZSTD_CCtx_setParameter(context, ZSTD_c_checksumFlag, 1);
    const size_t size = ZSTD_compress2(context, to.data(), to.size(), piece.data(), piece.size());
    if (ZSTD_isError(size) != 0) fail_compression("zstd", ZSTD_getErrorName(size));
    return size;
}

// Pieces are small, so larger dictionaries and blocks than these would only cost memory.
size_t xz(std::string_view piece, std::span<char> to, std::shared_ptr<void>& /*state*/) {
    constexpr uint32_t kPresetOf256KiB = 0;
    size_t size = 0;
    const lzma_ret status =
        lzma_easy_buffer_encode(kPresetOf256KiB, LZMA_CHECK_CRC64, nullptr, as_bytes(piece.data()),
                                piece.size(), as_bytes(to.data()), &size, to.size());
    if (status == LZMA_MEM_ERROR) throw std::bad_alloc();
    if (status != LZMA_OK) fail_compression("xz", static_cast<int>(status));
    return size;
}

size_t bzip2(std::string_view piece, std::span<char> to, std::shared_ptr<void>& /*state*/) {
    constexpr int kBlocksOf300Kb = 3;
    unsigned size = narrow(to.size());
    // It refuses a null source, even an empty one.
    char* from = piece.empty() ? to.data() : const_cast<char*>(piece.data());
    const int status = BZ2_bzBuffToBuffCompress(to.data(), &size, from, narrow(piece.size()),
                                                kBlocksOf300Kb, 0, 0);
    if (status == BZ_MEM_ERROR) throw std::bad_alloc();
    if (status != BZ_OK) fail_compression("bzip2", status);
    return size;
}

constexpr auto kCodecs = std::to_array<OutputCodec>({
    {".gz", 512 * kKiB, gzip},
    {".zst", kMiB, zstd},
    {".xz", 3 * kMiB, xz},
    {".bz2", 3 * kMiB, bzip2},
});

}  // namespace

const OutputCodec* codec_for(std::string_view path) {
    const std::string name = lowercase(path);
    for (const OutputCodec& codec : kCodecs) {
        if (name.ends_with(codec.extension)) return &codec;
    }
    return nullptr;
}

Compressor::Compressor(const OutputCodec* codec, unsigned threads, const Budget& budget)
    : codec_(codec),
      states_(codec == nullptr ? 0
                               : std::clamp<size_t>(budget.bytes() / 4 / codec->bytes, 1, threads)),
      budget_(budget.set_aside(codec == nullptr ? 0 : states_.size() * codec->bytes)),
      packed_(threads) {}

std::string_view Compressor::compress(unsigned thread, std::string_view piece) {
    if (codec_ == nullptr) return piece;
    Buffer<char>& packed = packed_[thread];
    const size_t bound = piece.size() + piece.size() / 8 + kKiB;
    if (packed.size() < bound) packed = Buffer<char>::prepaid(bound + bound / 4);
    State& state = states_[thread % states_.size()];
    const std::lock_guard lock(state.mutex);
    return {packed.data(), codec_->compress(piece, packed, state.codec)};
}

}  // namespace trilith
