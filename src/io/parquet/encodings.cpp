#include "io/parquet/encodings.h"

#include <bit>

namespace trilith::parquet {
namespace {

void unpack_bits(const char* packed, uint64_t& first_bit, unsigned width, std::span<uint64_t> to) {
    const uint64_t mask = width == 0 ? 0 : UINT64_MAX >> (64 - width);
    uint64_t bit = std::exchange(first_bit, first_bit + width * to.size());
    for (uint64_t& value : to) {
        const char* at = packed + bit / 8;
        value = (width <= 56 ? load<uint64_t>(at) >> bit % 8
                             : static_cast<uint64_t>(load<uint128_t>(at) >> bit % 8)) &
                mask;
        bit += width;
    }
}

char* pack_bits(char* to, std::span<const uint64_t> values, unsigned width) {
    uint64_t word = 0;
    unsigned used = 0;
    for (const uint64_t value : values) {
        word |= value << used;
        store(to, word);
        const bool is_full = used + width >= 64;
        to += is_full ? sizeof word : 0;
        word = is_full ? value >> 1 >> (63 - used) : word;
        used = (used + width) % 64;
    }
    store(to, word);
    return to + used / 8;
}

}  // namespace

HybridDecoder::HybridDecoder(PageBytes bytes, unsigned width)
    : rest_(std::move(bytes)), width_(width) {
    if (width > 32) fail_damage("an index is too wide");
}

void HybridDecoder::begin_run() {
    if (groups_ == 0) {
        const uint64_t header = rest_.take_varint() & UINT32_MAX;
        if ((header & 1) == 0) {
            left_ = header >> 1;
            packed_ = nullptr;
            value_ = 0;
            rest_.take(divide_up(width_, 8)).copy(reinterpret_cast<char*>(&value_), sizeof value_);
            return;
        }
        groups_ = header >> 1;
    }
    const uint64_t groups = std::min(groups_, PageBytes::kWindowBytes / 32);
    // Some writers leave out the padding of the last run.
    const std::string_view bytes = rest_.take(std::min(groups * width_, rest_.left()));
    groups_ = bytes.size() < groups * width_ ? 0 : groups_ - groups;
    left_ = width_ == 0 ? 8 * groups : 8 * bytes.size() / width_;
    packed_ = bytes.data();
    bit_ = 0;
}

bool HybridDecoder::skip_ones(size_t count) {
    while (left_ == 0) begin_run();
    const bool are_ones = packed_ == nullptr && value_ == 1 && left_ >= count;
    if (are_ones) left_ -= count;
    return are_ones;
}

void HybridDecoder::read(std::span<uint64_t> to) {
    while (!to.empty()) {
        if (left_ == 0) begin_run();
        const auto some = to.first(std::min(left_, to.size()));
        if (packed_ != nullptr) {
            unpack_bits(packed_, bit_, width_, some);
        } else {
            std::ranges::fill(some, value_);
        }
        left_ -= some.size();
        to = to.subspan(some.size());
    }
}

DeltaDecoder::DeltaDecoder(PageBytes bytes) : rest_(std::move(bytes)) {
    const uint64_t block_size = rest_.take_varint();
    miniblocks_ = rest_.take_varint();
    const uint64_t count = rest_.take_varint();
    last_ = static_cast<uint64_t>(of_zigzag(rest_.take_varint()));
    miniblock_size_ = block_size / std::max<uint64_t>(miniblocks_, 1);
    if (miniblocks_ == 0 || miniblock_size_ == 0 || miniblock_size_ % 8 != 0 ||
        block_size > INT32_MAX || miniblocks_ > PageBytes::kWindowBytes)
        fail_damage("a page has blocks of no valid size");
    // The first value is like a miniblock of one, with no difference.
    left_ = std::min<uint64_t>(count, 1);
    unread_ = count - left_;
    packed_ = rest_.take(0).data();
}

void DeltaDecoder::begin_miniblock() {
    if (unread_ == 0) fail_damage("a page is too short");
    if (widths_.empty()) {
        least_delta_ = static_cast<uint64_t>(of_zigzag(rest_.take_varint()));
        const std::string_view widths = rest_.take(miniblocks_);
        widths_.resize(widths.size());
        std::ranges::reverse_copy(widths, widths_.begin());
    }
    width_ = static_cast<uint8_t>(widths_.back());
    widths_.pop_back();
    left_ = std::min(unread_, miniblock_size_);
    unread_ -= left_;
    if (width_ > 64 || left_ * width_ > 8 * rest_.left()) fail_damage("a page is too short");
    packed_ = rest_.take(std::min(miniblock_size_ / 8 * width_, rest_.left())).data();
    bit_ = 0;
}

void DeltaDecoder::read(std::span<uint64_t> to) {
    while (!to.empty()) {
        if (left_ == 0) begin_miniblock();
        const auto some = to.first(std::min(left_, to.size()));
        unpack_bits(packed_, bit_, width_, some);
        uint64_t last = last_;
        for (const uint64_t least = least_delta_; uint64_t & value : some)
            value = last += least + value;
        last_ = last;
        left_ -= some.size();
        to = to.subspan(some.size());
    }
}

PageBytes DeltaDecoder::after(PageBytes bytes) {
    DeltaDecoder ahead(std::move(bytes));
    while (ahead.unread_ > 0) ahead.begin_miniblock();
    return ahead.rest_.rest();
}

char* put_deltas(char* to, std::span<const uint64_t> values) {
    constexpr size_t kBlock = 128;
    constexpr size_t kMiniblock = 32;
    to = put_varint(put_varint(put_varint(to, kBlock), kBlock / kMiniblock), values.size());
    to = put_varint(to, values.empty() ? 0 : zigzag(static_cast<int64_t>(values[0])));
    std::array<uint64_t, kBlock> deltas;
    for (size_t first = 1; first < values.size(); first += kBlock) {
        const size_t count = std::min(kBlock, values.size() - first);
        int64_t least = INT64_MAX;
        for (size_t i = 0; i < count; ++i) {
            deltas[i] = values[first + i] - values[first + i - 1];
            least = std::min(least, static_cast<int64_t>(deltas[i]));
        }
        for (size_t i = 0; i < count; ++i) deltas[i] -= static_cast<uint64_t>(least);
        std::ranges::fill(std::span(deltas).subspan(count), 0);
        char* widths = put_varint(to, zigzag(least));
        to = store(widths, std::array<char, kBlock / kMiniblock>{});
        for (size_t at = 0; at < count; at += kMiniblock) {
            const auto some = std::span(deltas).subspan(at, kMiniblock);
            uint64_t bits = 0;
            for (const uint64_t delta : some) bits |= delta;
            const auto width = narrow<unsigned>(std::bit_width(bits));
            *widths++ = static_cast<char>(width);
            if (width > 0) to = pack_bits(to, some, width);
        }
    }
    return to;
}

}  // namespace trilith::parquet
