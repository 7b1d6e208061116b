#include "io/bytes/decompress.h"

#include <bzlib.h>
#include <isa-l/crc.h>
#include <isa-l/igzip_lib.h>
#include <lzma.h>
#include <zstd.h>
#include <zstd_errors.h>

#include <algorithm>
#include <span>

#include "io/bytes/windows.h"
#include "runtime/errors.h"

namespace trilith {
namespace {

using namespace std::string_view_literals;

// Feeds a codec one member after another, and notices a stream that stops inside one.
class Decoder : public Source {
public:
    Decoder(Stream input, const InputCodec& codec, CodecMemory& memory)
        : input_(std::move(input)), codec_(codec), lease_(memory) {}

    size_t read_some(char* to, size_t room) final {
        room = std::min(room, kMiB);
        while (true) {
            if (!in_member_ && !begin_next_member()) return 0;
            if (pending_.empty()) pending_ = input_.peek(kInputBytes);
            const Step step = decode(pending_, {to, room});
            const bool stalled = step.consumed == 0 && step.produced == 0 && !step.ended;
            if (stalled) pending_.empty() ? fail_cut() : fail_corrupt();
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
    // It may read the member's header.
    virtual void begin_member(Stream& input) = 0;
    virtual Step decode(std::string_view from, std::span<char> to) = 0;

    // Says what the codec holds from now on, and what it is going to hold in the end.
    void hold(uint64_t bytes, uint64_t at_last = 0) {
        if (lease_.try_to_hold(bytes + kInputBytes)) return;
        lease_.fail(fmt::format("the {} window of {}", codec_.name, input_.name()),
                    std::max(bytes, at_last) + kInputBytes);
    }
    [[noreturn]] void fail_cut() const {
        throw InputError(fmt::format("{}: the {} stream is cut short; download or copy it again",
                                     input_.name(), codec_.name));
    }
    [[noreturn]] void fail_corrupt() const {
        throw InputError(
            fmt::format("{}: the {} stream is corrupt (invalid data or a wrong checksum); download "
                        "or copy it again",
                        input_.name(), codec_.name));
    }

private:
    static constexpr size_t kInputBytes = 128 * kKiB;

    bool begin_next_member() {
        // Zeros may pad a member.
        constexpr size_t kHeadBytes = 512;
        std::string_view head;
        for (size_t zeros = 1; zeros > 0; input_.skip(zeros)) {
            head = input_.peek(kHeadBytes);
            zeros = std::min(head.find_first_not_of('\0'), head.size());
        }
        if (head.empty()) return false;
        if (!codec_.begins(head, false)) {
            throw InputError(fmt::format(
                "{0}: the {1} stream is corrupt or cut short, since other bytes follow its end; "
                "download or copy it again, or pipe in what `{1} -dc` makes of it",
                input_.name(), codec_.name));
        }
        pending_ = {};
        begin_member(input_);
        return in_member_ = true;
    }

    Stream input_;
    const InputCodec& codec_;
    CodecMemory::Lease lease_;
    std::string_view pending_;
    bool in_member_ = false;
};

class Gzip final : public Decoder {
public:
    using Decoder::Decoder;

private:
    // ISA-L gets the checksum of a header wrong unless it is given all of it at once, and a header
    // may be of any length. So it is read here, as RFC 1952 describes it.
    void begin_member(Stream& input) override {
        enum Flag : uint8_t {
            kChecksum = 2,
            kExtra = 4,
            kName = 8,
            kComment = 16,
            kReserved = 0xe0
        };
        hold(sizeof state_);
        uint32_t checksum = 0;
        const auto take = [&](size_t count) {
            const std::string_view bytes = input.peek(count);
            if (bytes.size() < count) fail_cut();
            input.skip(count);
            checksum = crc32_gzip_refl(checksum, as_bytes(bytes.data()), count);
            return bytes;
        };
        const std::string_view fixed = take(10);
        const auto flags = static_cast<uint8_t>(fixed[3]);
        if (!fixed.starts_with("\x1f\x8b\x08") || (flags & kReserved) != 0) fail_corrupt();
        if ((flags & kExtra) != 0) take(load<uint16_t>(take(2).data()));
        for (const Flag text : {kName, kComment}) {
            while ((flags & text) != 0 && take(1)[0] != '\0') {
            }
        }
        const auto expected = static_cast<uint16_t>(checksum);
        if ((flags & kChecksum) != 0 && load<uint16_t>(take(2).data()) != expected) fail_corrupt();
        isal_inflate_init(&state_);
        state_.crc_flag = ISAL_GZIP_NO_HDR_VER;
    }
    Step decode(std::string_view from, std::span<char> to) override {
        state_.next_in = as_bytes(from.data());
        state_.avail_in = narrow(from.size());
        state_.next_out = as_bytes(to.data());
        state_.avail_out = narrow(to.size());
        const int status = isal_inflate(&state_);
        if (status < 0) fail_corrupt();
        return {from.size() - state_.avail_in, to.size() - state_.avail_out,
                state_.block_state == ISAL_BLOCK_FINISH};
    }

    inflate_state state_{};
};

class Zstd final : public Decoder {
public:
    using Decoder::Decoder;

private:
    void begin_member(Stream& input) override {
        constexpr int kLargestWindowBits = 31;
        constexpr size_t kBesideWindow = 768 * kKiB;
        if (!context_) throw std::bad_alloc();
        const uint64_t window = zstd_window(input.peek(32));
        if (window > uint64_t{1} << kLargestWindowBits) fail_corrupt();
        window_ = std::max(window_, window);
        hold(window_ + kBesideWindow);
        ZSTD_DCtx_setParameter(context_.get(), ZSTD_d_windowLogMax, kLargestWindowBits);
    }
    Step decode(std::string_view from, std::span<char> to) override {
        ZSTD_inBuffer in{from.data(), from.size(), 0};
        ZSTD_outBuffer out{to.data(), to.size(), 0};
        const size_t status = ZSTD_decompressStream(context_.get(), &out, &in);
        if (ZSTD_getErrorCode(status) == ZSTD_error_memory_allocation) throw std::bad_alloc();
        if (ZSTD_isError(status) != 0) fail_corrupt();
        return {in.pos, out.pos, status == 0};
    }

    uint64_t window_ = 0;
    std::unique_ptr<ZSTD_DCtx, size_t (*)(ZSTD_DCtx*)> context_{ZSTD_createDCtx(), ZSTD_freeDCtx};
};

class Bzip2 final : public Decoder {
public:
    using Decoder::Decoder;
    ~Bzip2() override { BZ2_bzDecompressEnd(&state_); }

private:
    void begin_member(Stream& /*input*/) override {
        constexpr size_t kLargestBlocksTake = 3700 * kKiB;
        hold(kLargestBlocksTake);
        BZ2_bzDecompressEnd(&state_);
        if (BZ2_bzDecompressInit(&state_, 0, 0) != BZ_OK) throw std::bad_alloc();
    }
    Step decode(std::string_view from, std::span<char> to) override {
        state_.next_in = const_cast<char*>(from.data());
        state_.avail_in = narrow(from.size());
        state_.next_out = to.data();
        state_.avail_out = narrow(to.size());
        const int status = BZ2_bzDecompress(&state_);
        if (status == BZ_MEM_ERROR) throw std::bad_alloc();
        if (status < 0) fail_corrupt();
        return {from.size() - state_.avail_in, to.size() - state_.avail_out,
                status == BZ_STREAM_END};
    }

    bz_stream state_{};
};

// xz, or the older format of the same library.
template <bool kIsXz>
class Lzma final : public Decoder {
public:
    using Decoder::Decoder;
    ~Lzma() override { lzma_end(&state_); }

private:
    void begin_member(Stream& /*input*/) override {
        const lzma_ret status = kIsXz ? lzma_stream_decoder(&state_, UINT64_MAX, 0)
                                      : lzma_alone_decoder(&state_, UINT64_MAX);
        if (status != LZMA_OK) throw std::bad_alloc();
    }
    Step decode(std::string_view from, std::span<char> to) override {
        state_.next_in = as_bytes(from.data());
        state_.avail_in = from.size();
        state_.next_out = as_bytes(to.data());
        state_.avail_out = to.size();
        const lzma_ret status = lzma_code(&state_, LZMA_RUN);
        // A dictionary becomes resident only as it fills, so a small file may have a large one.
        most_filled_ = std::max(most_filled_, state_.total_out);
        hold(std::min(lzma_memusage(&state_), most_filled_ + 2 * kMiB), lzma_memusage(&state_));
        if (status == LZMA_MEM_ERROR) throw std::bad_alloc();
        if (status != LZMA_OK && status != LZMA_STREAM_END && status != LZMA_BUF_ERROR) {
            fail_corrupt();
        }
        return {from.size() - state_.avail_in, to.size() - state_.avail_out,
                status == LZMA_STREAM_END};
    }

    uint64_t most_filled_ = 0;
    lzma_stream state_{};
};

template <class Codec>
std::unique_ptr<Source> make_decoder(Stream input, const InputCodec& codec, CodecMemory& memory) {
    return std::make_unique<Codec>(std::move(input), codec, memory);
}

bool begins_gzip(std::string_view head, bool may_be_raw) {
    if (!may_be_raw) return head.starts_with("\x1f\x8b\x08") || head == "\x1f\x8b";
    // gzip's magic is also the id 559903. Its level and system bytes tell the two apart.
    const auto byte = [&](size_t i) { return static_cast<unsigned char>(head[i]); };
    return head.size() >= 10 && head.starts_with("\x1f\x8b\x08") && byte(8) <= 4 &&
           (byte(9) <= 19 || byte(9) == 255);
}

bool begins_zstd(std::string_view head, bool /*may_be_raw*/) {
    const bool skippable_frame = head.size() >= 4 && load<uint32_t>(head.data()) >> 4 == 0x184d2a5;
    return head.starts_with("\x28\xb5\x2f\xfd") || skippable_frame;
}

// "BZh9" could begin a name, so the magic of its first block is checked too.
bool begins_bzip2(std::string_view head, bool /*may_be_raw*/) {
    return head.starts_with("BZh") && head.size() > 4 &&
           ("1AY&SY"sv.starts_with(head.substr(4, 6)) || head[4] == '\x17');
}

bool begins_xz(std::string_view head, bool /*may_be_raw*/) {
    return head.starts_with("\xfd\x37zXZ");
}

// It has no magic: the usual properties, a round dictionary size, and a length that is unknown or
// believable.
bool begins_lzma(std::string_view head, bool may_be_raw) {
    if (head.size() < 14 || head[0] != '\x5d' || head[13] != '\0') return false;
    const auto dictionary = load<uint32_t>(&head[1]);
    const auto length = load<uint64_t>(&head[5]);
    return dictionary >= 4 * kKiB && std::popcount(dictionary) <= 2 &&
           (length == UINT64_MAX || (!may_be_raw && length >> 38 == 0));
}

constexpr auto kInputCodecs = std::to_array<InputCodec>({
    {"gzip", ".gz", begins_gzip, make_decoder<Gzip>},
    {"zstd", ".zst", begins_zstd, make_decoder<Zstd>},
    {"bzip2", ".bz2", begins_bzip2, make_decoder<Bzip2>},
    {"xz", ".xz", begins_xz, make_decoder<Lzma<true>>},
    {"lzma", ".lzma", begins_lzma, make_decoder<Lzma<false>>},
});

}  // namespace

const InputCodec* find_codec(std::string_view head, bool may_be_raw) {
    for (const InputCodec& codec : kInputCodecs) {
        if (codec.begins(head, may_be_raw)) return &codec;
    }
    return nullptr;
}

std::string_view without_codec_extension(std::string_view name) {
    for (const InputCodec& codec : kInputCodecs) {
        if (name.ends_with(codec.extension)) name.remove_suffix(codec.extension.size());
    }
    return name;
}

Stream decompressed(Stream stream, const InputCodec& codec, CodecMemory& memory) {
    std::string name = stream.name();
    return {codec.make(std::move(stream), codec, memory), std::move(name)};
}

}  // namespace trilith
