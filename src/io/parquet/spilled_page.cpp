#include "io/parquet/spilled_page.h"

#include <brotli/decode.h>
#include <isa-l/igzip_lib.h>
#include <zstd.h>
#include <zstd_errors.h>

#include <algorithm>
#include <memory>

#include "io/parquet/codecs.h"

namespace trilith::parquet {
namespace {

// Gathers what a codec gives, and keeps the last of it at hand for repeats.
class SpillWriter {
public:
    static constexpr size_t kKeptBytes = 64 * kKiB;
    static constexpr size_t kBytes = 4 * kKeptBytes;

    SpillWriter(Spool& spool, uint64_t page_bytes, uint64_t wanted)
        : spool_(spool), page_bytes_(page_bytes), wanted_(wanted) {}

    uint64_t size() const { return dropped_ + used_; }
    /// It is always true of a whole page, so that the codec gets to check its end.
    bool wants_more() const { return size() < wanted_ || wanted_ == page_bytes_; }

    std::span<char> room() {
        if (used_ == kBytes) {
            flush();
            std::memcpy(held_.data(), held_.end() - kKeptBytes, kKeptBytes);
            dropped_ += kBytes - kKeptBytes;
            used_ = kKeptBytes;
        }
        return held_.slice(used_, kBytes - used_);
    }
    void advance(size_t count) {
        used_ += count;
        if (size() > page_bytes_) fail_to_decompress();
    }
    void flush() { spool_.append(held_.first(used_).subspan(spool_.size() - dropped_)); }

    void copy(PageBytes& from, uint64_t count) {
        while (count > 0) {
            const std::span<char> to = room();
            const size_t some = std::min({count, to.size(), PageBytes::kWindowBytes});
            copy_loosely(to.data(), from.take(some));
            advance(some);
            count -= some;
        }
    }
    /// Appends `count` bytes, each the same as the one `distance` before it.
    void repeat(uint64_t distance, uint64_t count) {
        if (distance == 0 || distance > size()) fail_to_decompress();
        while (count > 0) {
            const std::span<char> to = room();
            const size_t some = std::min({count, to.size(), distance, kKeptBytes});
            if (distance <= used_) {
                std::memcpy(to.data(), to.data() - distance, some);
            } else {
                spool_.read(size() - distance, to.data(), some);
            }
            advance(some);
            count -= some;
            // What has been repeated once can be copied in steps twice as long.
            if (some == distance) distance *= 2;
        }
    }

private:
    Spool& spool_;
    uint64_t page_bytes_;
    uint64_t wanted_;
    Buffer<char> held_ = Buffer<char>::prepaid(kBytes);
    uint64_t dropped_ = 0;
    size_t used_ = 0;
};

// The libraries of snappy and LZ4 decompress a block only into memory that holds all of it. These
// two follow format_description.txt of the one and lz4_Block_format.md of the other.
void spill_snappy(PageBytes& from, SpillWriter& to, size_t size) {
    const auto number = [&](size_t bytes) {
        return load<uint64_t>(from.take(bytes).data()) & ((uint64_t{1} << 8 * bytes) - 1);
    };
    if (from.take_varint() != size) fail_to_decompress();
    while (from.left() > 0 && to.wants_more()) {
        const size_t tag = from.take_byte();
        const size_t kind = tag & 3;
        const size_t length = tag >> 2;
        if (kind == 0) {
            to.copy(from, 1 + (length < 60 ? length : number(length - 59)));
        } else if (kind == 1) {
            to.repeat(tag >> 5 << 8 | number(1), 4 + (length & 7));
        } else {
            to.repeat(number(kind == 2 ? 2 : 4), 1 + length);
        }
    }
}

void spill_lz4(PageBytes& from, SpillWriter& to) {
    const auto length = [&](uint64_t sum) {
        for (uint8_t more = sum == 15 ? 255 : 0; more == 255; sum += more) more = from.take_byte();
        return sum;
    };
    while (from.left() > 0 && to.wants_more()) {
        const uint8_t token = from.take_byte();
        to.copy(from, length(token >> 4));
        if (from.left() == 0) return;
        const auto distance = load<uint16_t>(from.take(2).data());
        to.repeat(distance, 4 + length(token & 15));
    }
}

// Each block follows its two sizes, but some writers gave this codec's number to a plain block.
void spill_hadoop_lz4(PageBytes& from, SpillWriter& to) {
    const auto take_size = [](PageBytes& bytes) {
        return uint64_t{__builtin_bswap32(bytes.take_length())};
    };
    PageBytes ahead = from.rest();
    while (ahead.left() > 0) {
        if (ahead.left() < 8) return spill_lz4(from, to);
        ahead.skip(sizeof(uint32_t));
        const uint64_t bytes = take_size(ahead);
        if (bytes > ahead.left()) return spill_lz4(from, to);
        ahead.skip(bytes);
    }
    while (from.left() > 0 && to.wants_more()) {
        const uint64_t end = to.size() + take_size(from);
        PageBytes block = from.take_part(take_size(from));
        spill_lz4(block, to);
        if (to.wants_more() && to.size() != end) fail_to_decompress();
    }
}

// `step` shortens its input and its room by what it has used, and says whether a stream has ended.
// Another may follow.
template <class Step>
void spill_streams(PageBytes& from, SpillWriter& to, const Step& step) {
    std::string_view input;
    for (bool has_ended = false;
         (!has_ended || input.size() + from.left() > 0) && to.wants_more();) {
        if (input.empty()) input = from.take_some();
        std::span<char> room = to.room();
        const size_t input_before = input.size();
        const size_t room_before = room.size();
        has_ended = step(input, room);
        const bool is_stuck = input.size() == input_before && room.size() == room_before;
        if (is_stuck && !(has_ended && input.empty())) fail_to_decompress();
        to.advance(room_before - room.size());
    }
}

void spill_gzip(PageBytes& from, SpillWriter& to) {
    const auto state = std::make_unique<inflate_state>();
    state->block_state = ISAL_BLOCK_FINISH;
    spill_streams(from, to, [&](std::string_view& input, std::span<char>& room) {
        if (state->block_state == ISAL_BLOCK_FINISH) {
            isal_inflate_init(state.get());
            state->crc_flag = input.starts_with('\x1f') ? ISAL_GZIP : ISAL_ZLIB;
        }
        state->next_in = as_bytes(input.data());
        state->avail_in = narrow(input.size());
        state->next_out = as_bytes(room.data());
        state->avail_out = narrow(room.size());
        if (isal_inflate(state.get()) != ISAL_DECOMP_OK) fail_to_decompress();
        input.remove_prefix(input.size() - state->avail_in);
        room = room.last(state->avail_out);
        return state->block_state == ISAL_BLOCK_FINISH;
    });
}

// The next power of two from the window of its first frame, as RFC 8878 codes that.
unsigned zstd_window_bits(PageBytes packed, size_t size) {
    constexpr size_t kAfterMagic = 4;
    const std::string_view head = packed.at(kAfterMagic, 2);
    const bool is_one_segment = (head[0] & 0x20) != 0;
    const auto bits = is_one_segment ? narrow<unsigned>(std::bit_width(size - 1))
                                     : 10 + (static_cast<uint8_t>(head[1]) + 7U) / 8;
    return std::clamp(bits, 17U, 31U);
}

void spill_zstd(PageBytes& from, SpillWriter& to, size_t size) {
    const std::unique_ptr<ZSTD_DCtx, size_t (*)(ZSTD_DCtx*)> context(ZSTD_createDCtx(),
                                                                     ZSTD_freeDCtx);
    if (!context) throw std::bad_alloc();
    ZSTD_DCtx_setParameter(context.get(), ZSTD_d_windowLogMax,
                           narrow<int>(zstd_window_bits(from.rest(), size)));
    spill_streams(from, to, [&](std::string_view& input, std::span<char>& room) {
        ZSTD_inBuffer in{input.data(), input.size(), 0};
        ZSTD_outBuffer out{room.data(), room.size(), 0};
        const size_t status = ZSTD_decompressStream(context.get(), &out, &in);
        if (ZSTD_getErrorCode(status) == ZSTD_error_memory_allocation) throw std::bad_alloc();
        if (ZSTD_isError(status) != 0) fail_to_decompress();
        input.remove_prefix(in.pos);
        room = room.subspan(out.pos);
        return status == 0;
    });
}

// As RFC 7932 codes it, or 17 for one that is smaller.
unsigned brotli_window_bits(PageBytes packed) {
    const auto first = static_cast<uint8_t>(packed.at(0, 1)[0]);
    return 17 + ((first & 1) != 0 ? first >> 1 & 7U : 0);
}

void spill_brotli(PageBytes& from, SpillWriter& to) {
    const std::unique_ptr<BrotliDecoderState, void (*)(BrotliDecoderState*)> state(
        BrotliDecoderCreateInstance(nullptr, nullptr, nullptr), BrotliDecoderDestroyInstance);
    if (!state) throw std::bad_alloc();
    spill_streams(from, to, [&](std::string_view& input, std::span<char>& room) {
        const uint8_t* in = as_bytes(input.data());
        uint8_t* out = as_bytes(room.data());
        size_t in_left = input.size();
        size_t out_left = room.size();
        const auto result =
            BrotliDecoderDecompressStream(state.get(), &in_left, &in, &out_left, &out, nullptr);
        if (result == BROTLI_DECODER_RESULT_ERROR) fail_to_decompress();
        input.remove_prefix(input.size() - in_left);
        room = room.last(out_left);
        return result == BROTLI_DECODER_RESULT_SUCCESS;
    });
}

void spill_with(Codec codec, PageBytes from, SpillWriter& to, size_t size) {
    switch (codec) {
        case Codec::kSnappy:
            return spill_snappy(from, to, size);
        case Codec::kGzip:
            return spill_gzip(from, to);
        case Codec::kBrotli:
            return spill_brotli(from, to);
        case Codec::kHadoopLz4:
            return spill_hadoop_lz4(from, to);
        case Codec::kZstd:
            return spill_zstd(from, to, size);
        case Codec::kLz4:
            return spill_lz4(from, to);
        default:
            fail_unknown_codec();
    }
}

}  // namespace

size_t SpilledPage::codec_bytes(Codec codec, PageBytes packed, size_t size) {
    constexpr size_t kBesideWindow = SpillWriter::kBytes + 448 * kKiB;
    // Finding that a small page has a yet smaller window is not worth a read.
    const bool is_small = size <= SpillWriter::kBytes;
    if (codec == Codec::kZstd)
        return kBesideWindow +
               (is_small ? size
                         : std::min(size, size_t{1} << zstd_window_bits(std::move(packed), size)));
    // Brotli's window doubles as it fills, and is copied.
    if (codec == Codec::kBrotli)
        return kBesideWindow +
               (is_small
                    ? 2 * size
                    : std::min(2 * size, size_t{3} << (brotli_window_bits(std::move(packed)) - 1)));
    return kBesideWindow;
}

void SpilledPage::read(uint64_t offset, void* to, size_t bytes) const {
    const uint64_t end = offset + bytes;
    if (!start_ || start_->size() < end) {
        // A codec that waited for more to be read would keep its window. So it starts again.
        const uint64_t wanted = is_sample_ ? std::min(size_, 4 * end) : size_;
        SpillWriter writer(start_.emplace(scratch_), size_, wanted);
        spill_with(codec_, packed_.rest(), writer, size_);
        if (writer.size() < wanted) fail_to_decompress();
        writer.flush();
    }
    start_->read(offset, to, bytes);
}

}  // namespace trilith::parquet
