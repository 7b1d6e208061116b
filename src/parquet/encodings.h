// Parquet's two encodings of integers. What they read must lie in a Buffer.
#pragma once

#include <algorithm>
#include <span>

#include "parquet/format.h"

namespace trilith::parquet {

inline std::string_view take_bytes(std::string_view& bytes, uint64_t count) {
    if (count > bytes.size()) fail_damage("a page is too short");
    const std::string_view taken = bytes.substr(0, count);
    bytes.remove_prefix(count);
    return taken;
}

/// Runs of one value, and runs of packed bits.
class HybridDecoder {
public:
    HybridDecoder() = default;
    HybridDecoder(std::string_view bytes, unsigned width);

    /// Whether the next `count` are all 1, as the levels of cells that are not null are. If so they
    /// are passed.
    bool skip_ones(size_t count);
    void read(std::span<uint64_t> to);

private:
    void begin_run();

    std::string_view rest_;
    unsigned width_ = 0;
    uint64_t left_ = 0;
    uint64_t value_ = 0;
    const char* packed_ = nullptr;  // Null in a run of one value.
    uint64_t bit_ = 0;
};

/// DELTA_BINARY_PACKED.
class DeltaDecoder {
public:
    DeltaDecoder() = default;
    explicit DeltaDecoder(std::string_view bytes);

    void read(std::span<uint64_t> to);
    /// What follows its last value.
    std::string_view after() const;

private:
    void begin_miniblock();

    std::string_view rest_;
    uint64_t miniblocks_ = 0;
    uint64_t miniblock_size_ = 0;
    uint64_t unread_ = 0;  // Of the miniblocks that have not begun.
    uint64_t last_ = 0;
    uint64_t least_delta_ = 0;
    std::string_view widths_;
    unsigned width_ = 0;
    uint64_t left_ = 0;
    const char* packed_ = nullptr;
    uint64_t bit_ = 0;
};

/// The most that `put_deltas` touches.
constexpr size_t most_delta_bytes(size_t count) { return 9 * count + 512; }
char* put_deltas(char* to, std::span<const uint64_t> values);

}  // namespace trilith::parquet
