// Compresses each piece of output as a stream of its own. Pieces joined in any order make a valid
// file, so threads compress theirs side by side.
#pragma once

#include <memory>
#include <mutex>
#include <string_view>
#include <vector>

#include "runtime/buffer.h"
#include "runtime/parallel.h"

namespace trilith {

struct OutputCodec {
    std::string_view extension;
    /// The most that it holds while it works.
    size_t bytes;
    /// Returns the size of what it wrote. `state` is its own, and starts empty.
    size_t (*compress)(std::string_view piece, std::span<char> to, std::shared_ptr<void>& state);
};

/// The codec that a file of that name gets, or null.
const OutputCodec* codec_for(std::string_view path);

class Compressor {
public:
    /// Threads take turns if a quarter of the budget does not let them all work at once. Each also
    /// holds
    /// what it compressed last, which its caller pays for.
    Compressor(const OutputCodec* codec, unsigned threads, const Budget& budget);

    /// Valid until the thread's next call.
    std::string_view compress(unsigned thread, std::string_view piece);

private:
    struct alignas(kCacheLine) State {
        std::mutex mutex;
        std::shared_ptr<void> codec;
    };

    const OutputCodec* codec_;
    std::vector<State> states_;
    Budget budget_;
    std::vector<Buffer<char>> packed_;
};

}  // namespace trilith
