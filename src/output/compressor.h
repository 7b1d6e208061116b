// Compresses a piece of output as a gzip member or a zstd frame of its own. Pieces joined in any
// order make a valid file, so each thread compresses its own.
#pragma once

#include <memory>
#include <string_view>

#include "base/buffer.h"

namespace trilith {

enum class OutputCodec { kNone, kGzip, kZstd };

OutputCodec codec_for(std::string_view path);

class Compressor {
public:
    /// The most that one Compressor holds.
    static constexpr size_t kBytes = 1280 * kKiB;

    explicit Compressor(OutputCodec codec) : codec_(codec) {}

    /// Valid until the next call.
    std::string_view compress(std::string_view piece);

private:
    size_t gzip(std::string_view piece);
    size_t zstd(std::string_view piece);

    OutputCodec codec_;
    Buffer<uint8_t> gzip_state_;
    std::shared_ptr<void> zstd_state_;
    Buffer<char> packed_;
};

}  // namespace trilith
