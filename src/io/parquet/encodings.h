// Parquet's two encodings of integers.
#pragma once

#include <algorithm>
#include <span>

#include "io/parquet/page_bytes.h"

namespace trilith::parquet {

/// Runs of one value, and runs of packed bits.
class HybridDecoder {
public:
    HybridDecoder() = default;
    HybridDecoder(PageBytes bytes, unsigned width);

    /// Whether the next `count` are all 1, as the levels of cells that are not null are. If so they
    /// are passed.
    bool skip_ones(size_t count);
    void read(std::span<uint64_t> to);

private:
    void begin_run();

    PageBytes rest_;
    unsigned width_ = 0;
    uint64_t groups_ = 0;  // Of eight packed values, that the run has beyond `left_`.
    uint64_t left_ = 0;
    uint64_t value_ = 0;
    const char* packed_ = nullptr;  // Null in a run of one value.
    uint64_t bit_ = 0;
};

/// DELTA_BINARY_PACKED.
class DeltaDecoder {
public:
    DeltaDecoder() = default;
    explicit DeltaDecoder(PageBytes bytes);

    void read(std::span<uint64_t> to);
    /// What follows the values at the start of `bytes`.
    static PageBytes after(PageBytes bytes);

private:
    void begin_miniblock();

    PageBytes rest_;
    uint64_t miniblocks_ = 0;
    uint64_t miniblock_size_ = 0;
    uint64_t unread_ = 0;  // Of the miniblocks that have not begun.
    uint64_t last_ = 0;
    uint64_t least_delta_ = 0;
    std::string widths_;  // Of the miniblocks that the block has left, the next one last.
    unsigned width_ = 0;
    uint64_t left_ = 0;
    const char* packed_ = nullptr;
    uint64_t bit_ = 0;
};

/// The most that `put_deltas` touches.
constexpr size_t most_delta_bytes(size_t count) { return 9 * count + 512; }
char* put_deltas(char* to, std::span<const uint64_t> values);

}  // namespace trilith::parquet
