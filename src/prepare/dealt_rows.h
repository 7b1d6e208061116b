// Edge rows as they wait in the bucket for a range of ordinals. The end that lies in the range is
// kept as its offset there, and a row takes no more bytes than its bits need. Its tail follows.
#pragma once

#include "graph/row_tail.h"
#include "storage/buckets.h"

namespace trilith {

class DealtRows {
public:
    /// With this many bits all ordinals are one range, and a row is a plain Pair.
    static constexpr unsigned kAllOrdinalBits = 32;

    /// A range is 2^range_bits ordinals, and the other end of a row is below `others`.
    DealtRows(unsigned range_bits, uint64_t others, size_t tail_bytes = 0)
        : range_bits_(range_bits),
          offset_mask_(low_half((uint64_t{1} << range_bits) - 1)),
          ends_bytes_(range_bits == kAllOrdinalBits
                          ? sizeof(Pair)
                          : divide_up(range_bits + std::bit_width(others - 1), 8)),
          bytes_(ends_bytes_ + tail_bytes),
          row_mask_(UINT64_MAX >> (64 - 8 * ends_bytes_)) {}

    unsigned range_bits() const { return range_bits_; }
    size_t row_bytes() const { return bytes_; }
    bool has_tails() const { return bytes_ > ends_bytes_; }

    uint64_t range_of(uint32_t ordinal) const { return uint64_t{ordinal} >> range_bits_; }
    uint32_t offset_in_range(uint32_t ordinal) const { return ordinal & offset_mask_; }

    /// The row goes to the range of `ordinal`. Returns the place of its tail.
    char* add(Buckets::Writer& buckets, uint32_t ordinal, uint32_t other) const {
        char* row = buckets.claim(range_of(ordinal), bytes_);
        store(row, uint64_t{other} << range_bits_ | offset_in_range(ordinal));
        return row + ends_bytes_;
    }

    // These read a word, so the row must lie in a Buffer.
    uint32_t offset_of(const char* row) const { return load<uint32_t>(row) & offset_mask_; }
    uint32_t other_of(const char* row) const {
        return low_half((load<uint64_t>(row) & row_mask_) >> range_bits_);
    }

    /// Forward is from the end in the range to the other.
    RowTail tail_of(const char* row) const { return load<RowTail>(row + ends_bytes_); }

private:
    unsigned range_bits_;
    uint32_t offset_mask_;
    size_t ends_bytes_;
    size_t bytes_;
    uint64_t row_mask_;
};

}  // namespace trilith
