#include "input/bytes/decompress.h"

#include <bzlib.h>
#include <isa-l/igzip_lib.h>
#include <lzma.h>
#include <zstd.h>
#include <zstd_errors.h>

#include <algorithm>
#include <span>

#include "base/errors.h"

namespace trilith {
namespace {

// Feeds a codec one member after another, and notices a stream that stops inside one.
class Decoder : public Source {
public:
    Decoder(Stream input, std::string_view codec) : input_(std::move(input)), codec_(codec) {}

    size_t read_some(char* to, size_t room) final {
        room = std::min(room, kMiB);
        while (true) {
            if (!in_member_ && !begin_next_member()) return 0;
            if (pending_.empty()) pending_ = input_.peek(kInputBytes);
            const Step step = decode(pending_, {to, room});
            const bool stalled = step.consumed == 0 && step.produced == 0 && !step.ended;
            if (stalled && pending_.empty()) {
                throw InputError(
                    fmt::format("{}: the {} stream is cut short; download or copy it again",
                                input_.name(), codec_));
            }
            if (stalled) fail_corrupt();
            input_.skip(step.consumed);
            pending_.remove_prefix(step.consumed);
            in_member_ = !step.ended;
            if (step.produced > 0) return step.produced;
        }
    }

protected:
    struct Step {
        size_t consumed;
        size_t produced;
        bool ended;
    };
    virtual void begin_member() = 0;
    virtual Step decode(std::string_view from, std::span<char> to) = 0;

    [[noreturn]] void fail_corrupt() const {
        throw InputError(
            fmt::format("{}: the {} stream is corrupt (invalid data or a wrong checksum); download "
                        "or copy it again",
                        input_.name(), codec_));
    }
    [[noreturn]] void fail_window() const {
        throw ResourceError(fmt::format(
            "{}: the {} window does not fit the memory budget; raise --memory, or decompress it "
            "into a pipe",
            input_.name(), codec_));
    }

private:
    static constexpr size_t kInputBytes = 128 * kKiB;

    // Zeros may pad a member. The next one's header is then whole in `pending_`.
    bool begin_next_member() {
        constexpr size_t kHeaderRoom = 32 * kKiB;
        while (true) {
            if (pending_.size() < kHeaderRoom) pending_ = input_.peek(kInputBytes);
            if (pending_.empty()) return false;
            const size_t zeros = std::min(pending_.find_first_not_of('\0'), pending_.size());
            if (zeros == 0) break;
            input_.skip(zeros);
            pending_.remove_prefix(zeros);
        }
        begin_member();
        return in_member_ = true;
    }

    Stream input_;
    std::string_view codec_;
    std::string_view pending_;
    bool in_member_ = false;
};

uint8_t* as_bytes(const char* text) { return reinterpret_cast<uint8_t*>(const_cast<char*>(text)); }

class Gzip final : public Decoder {
public:
    Gzip(Stream input, size_t /*bytes*/) : Decoder(std::move(input), "gzip") {}

private:
    void begin_member() override {
        isal_inflate_init(&state_);
        state_.crc_flag = ISAL_GZIP;
    }
    Step decode(std::string_view from, std::span<char> to) override {
        state_.next_in = as_bytes(from.data());
        state_.avail_in = low_half(from.size());
        state_.next_out = as_bytes(to.data());
        state_.avail_out = low_half(to.size());
        const int status = isal_inflate(&state_);
        if (status < 0) fail_corrupt();
        return {from.size() - state_.avail_in, to.size() - state_.avail_out,
                state_.block_state == ISAL_BLOCK_FINISH};
    }

    inflate_state state_{};
};

class Zstd final : public Decoder {
public:
    Zstd(Stream input, size_t bytes) : Decoder(std::move(input), "zstd") {
        if (!context_) throw std::bad_alloc();
        const auto window_bits = static_cast<int>(std::bit_width(bytes - kMiB)) - 1;
        ZSTD_DCtx_setParameter(context_.get(), ZSTD_d_windowLogMax, std::min(window_bits, 31));
    }

private:
    void begin_member() override {}
    Step decode(std::string_view from, std::span<char> to) override {
        ZSTD_inBuffer in{from.data(), from.size(), 0};
        ZSTD_outBuffer out{to.data(), to.size(), 0};
        const size_t status = ZSTD_decompressStream(context_.get(), &out, &in);
        if (ZSTD_getErrorCode(status) == ZSTD_error_frameParameter_windowTooLarge) fail_window();
        if (ZSTD_getErrorCode(status) == ZSTD_error_memory_allocation) throw std::bad_alloc();
        if (ZSTD_isError(status) != 0) fail_corrupt();
        return {in.pos, out.pos, status == 0};
    }

    std::unique_ptr<ZSTD_DCtx, size_t (*)(ZSTD_DCtx*)> context_{ZSTD_createDCtx(), ZSTD_freeDCtx};
};

class Bzip2 final : public Decoder {
public:
    Bzip2(Stream input, size_t /*bytes*/) : Decoder(std::move(input), "bzip2") {}
    ~Bzip2() override { BZ2_bzDecompressEnd(&state_); }

private:
    void begin_member() override {
        BZ2_bzDecompressEnd(&state_);
        if (BZ2_bzDecompressInit(&state_, 0, 0) != BZ_OK) throw std::bad_alloc();
    }
    Step decode(std::string_view from, std::span<char> to) override {
        state_.next_in = const_cast<char*>(from.data());
        state_.avail_in = low_half(from.size());
        state_.next_out = to.data();
        state_.avail_out = low_half(to.size());
        const int status = BZ2_bzDecompress(&state_);
        if (status == BZ_MEM_ERROR) throw std::bad_alloc();
        if (status < 0) fail_corrupt();
        return {from.size() - state_.avail_in, to.size() - state_.avail_out,
                status == BZ_STREAM_END};
    }

    bz_stream state_{};
};

class Xz final : public Decoder {
public:
    Xz(Stream input, size_t bytes) : Decoder(std::move(input), "xz"), bytes_(bytes) {}
    ~Xz() override { lzma_end(&state_); }

private:
    void begin_member() override {
        if (lzma_stream_decoder(&state_, bytes_, 0) != LZMA_OK) throw std::bad_alloc();
    }
    Step decode(std::string_view from, std::span<char> to) override {
        state_.next_in = as_bytes(from.data());
        state_.avail_in = from.size();
        state_.next_out = as_bytes(to.data());
        state_.avail_out = to.size();
        lzma_ret status = lzma_code(&state_, LZMA_RUN);
        // A dictionary becomes resident only as it fills, so a small file may have a large one.
        if (status == LZMA_MEMLIMIT_ERROR && lzma_memlimit_set(&state_, UINT64_MAX) == LZMA_OK) {
            status = lzma_code(&state_, LZMA_RUN);
        }
        if (lzma_memusage(&state_) > bytes_ && state_.total_out + 2 * kMiB > bytes_) fail_window();
        if (status == LZMA_MEM_ERROR) throw std::bad_alloc();
        if (status != LZMA_OK && status != LZMA_STREAM_END && status != LZMA_BUF_ERROR) {
            fail_corrupt();
        }
        return {from.size() - state_.avail_in, to.size() - state_.avail_out,
                status == LZMA_STREAM_END};
    }

    size_t bytes_;
    lzma_stream state_{};
};

using Maker = std::unique_ptr<Source>(Stream, size_t);

template <class Codec>
std::unique_ptr<Source> make(Stream input, size_t bytes) {
    return std::make_unique<Codec>(std::move(input), bytes);
}

Maker* decoder_for(Stream& stream) {
    using namespace std::string_view_literals;
    const std::string_view head = stream.peek(10);
    const bool skippable_frame = head.size() >= 4 && load<uint32_t>(head.data()) >> 4 == 0x184d2a5;
    // "BZh9" could begin a name, so the magic of its first block is checked too.
    const bool bzip2 = head.starts_with("BZh") && head.size() > 4 &&
                       ("1AY&SY"sv.starts_with(head.substr(4)) || head[4] == '\x17');
    if (head.starts_with("\x1f\x8b\x08") || head == "\x1f\x8b") return make<Gzip>;
    if (head.starts_with("\x28\xb5\x2f\xfd") || skippable_frame) return make<Zstd>;
    if (head.starts_with("\xfd\x37zXZ")) return make<Xz>;
    return bzip2 ? make<Bzip2> : nullptr;
}

}  // namespace

bool is_compressed(Stream& stream) { return decoder_for(stream) != nullptr; }

bool is_surely_compressed(Stream& stream) {
    const std::string_view head = stream.peek(10);
    if (!head.starts_with("\x1f\x8b")) return is_compressed(stream);
    // gzip's magic is also the id 559903. Its level and system bytes tell the two apart.
    const auto byte = [&](size_t i) { return static_cast<unsigned char>(head[i]); };
    return head.size() == 10 && byte(2) == 8 && byte(8) <= 4 && (byte(9) <= 19 || byte(9) == 255);
}

Stream decompressed(Stream stream, size_t bytes) {
    Maker* maker = decoder_for(stream);
    std::string name = stream.name();
    return {maker(std::move(stream), bytes), std::move(name)};
}

}  // namespace trilith
