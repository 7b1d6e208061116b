#include "input/bytes/encoding.h"

#include <iconv.h>

#include <array>

#include "base/errors.h"
#include "base/text.h"

namespace trilith {
namespace {

class Converter {
public:
    explicit Converter(const std::string& encoding)
        : handle_(iconv_open("UTF-8", encoding.c_str())) {
        if (reinterpret_cast<intptr_t>(handle_) != -1) return;
        throw UsageError(
            fmt::format("unknown encoding {}; `iconv -l` lists the names", excerpt(encoding)));
    }
    Converter(const Converter&) = delete;
    Converter& operator=(const Converter&) = delete;
    ~Converter() { iconv_close(handle_); }

    // Converts from the front of `from`, as far as it can. Returns false at an invalid character.
    bool convert(std::string_view& from, std::string& to) {
        to.resize(4 * from.size() + kMostHeldBytes);
        char* in = const_cast<char*>(from.data());
        char* out = to.data();
        size_t in_left = from.size();
        size_t out_left = to.size();
        const bool invalid =
            iconv(handle_, &in, &in_left, &out, &out_left) == SIZE_MAX && errno == EILSEQ;
        from = {in, in_left};
        to.resize(to.size() - out_left);
        return !invalid;
    }

    // Some encodings hold a letter back, in case an accent follows.
    void flush(std::string& to) {
        to.resize(kMostHeldBytes);
        char* out = to.data();
        size_t out_left = to.size();
        iconv(handle_, nullptr, nullptr, &out, &out_left);
        to.resize(to.size() - out_left);
    }

private:
    static constexpr size_t kMostHeldBytes = 64;
    iconv_t handle_;
};

class Transcoder final : public Source {
public:
    Transcoder(Stream input, const std::string& encoding)
        : input_(std::move(input)), encoding_(encoding), converter_(encoding) {}

    size_t read_some(char* to, size_t room) override {
        while (position_ == converted_.size()) {
            std::string_view text = input_.peek(16 * kKiB);
            const size_t size = text.size();
            position_ = 0;
            if (size == 0) {
                converter_.flush(converted_);
                break;
            }
            const bool valid = converter_.convert(text, converted_);
            offset_ += size - text.size();
            if (!valid || text.size() == size) {
                converted_.clear();
                throw InputError(
                    fmt::format("{}: byte {} is not valid {}; give the right --encoding",
                                input_.name(), offset_ + 1, encoding_));
            }
            input_.skip(size - text.size());
        }
        const size_t got = converted_.copy(to, room, position_);
        position_ += got;
        return got;
    }

private:
    Stream input_;
    std::string encoding_;
    Converter converter_;
    std::string converted_;
    size_t position_ = 0;
    uint64_t offset_ = 0;
};

// Without a mark, UTF-16 shows as text in which every other byte is zero.
bool looks_like_utf16(std::string_view head, size_t zero_side) {
    size_t plain = 0;
    for (size_t i = 0; i + 1 < head.size(); i += 2) {
        const char low = head[i + 1 - zero_side];
        if (head[i + zero_side] != 0) continue;
        if (static_cast<unsigned char>(low) < ' ' && low != '\t' && !is_line_end(low)) return false;
        ++plain;
    }
    return head.size() >= 6 && plain > head.size() / 4;
}

std::string wide_encoding_of(std::string_view head) {
    using namespace std::string_view_literals;
    if (head.starts_with("\xff\xfe\0\0"sv)) return "UTF-32LE";
    if (head.starts_with("\0\0\xfe\xff"sv)) return "UTF-32BE";
    if (head.starts_with("\xff\xfe") || looks_like_utf16(head, 1)) return "UTF-16LE";
    if (head.starts_with("\xfe\xff") || looks_like_utf16(head, 0)) return "UTF-16BE";
    return "";
}

}  // namespace

std::string encoding_of(Stream& stream, const std::string& given) {
    return given.empty() ? wide_encoding_of(stream.peek(512)) : given;
}

Stream as_utf8(Stream stream, const std::string& encoding) {
    const std::string from = encoding_of(stream, encoding);
    if (!from.empty()) {
        std::string name = stream.name();
        stream = Stream(std::make_unique<Transcoder>(std::move(stream), from), std::move(name));
    }
    while (stream.peek(3) == "\xef\xbb\xbf") stream.skip(3);
    return stream;
}

void check_encoding(const std::string& encoding) { const Converter converter(encoding); }

void append_from_windows_1252(std::string_view text, std::string& to) {
    // The code page differs from Latin-1 only from 0x80 to 0x9f. Its five gaps keep their codes.
    constexpr std::u16string_view kDiffering = u"€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ";
    static_assert(kDiffering.size() == 32);
    for (const char c : text) {
        const auto byte = static_cast<unsigned char>(c);
        const unsigned code = byte >= 0x80 && byte < 0xa0 ? kDiffering[byte - 0x80U] : byte;
        if (code >= 0x800) {
            to += static_cast<char>(0xe0 | code >> 12);
            to += static_cast<char>(0x80 | (code >> 6 & 0x3f));
        } else if (code >= 0x80) {
            to += static_cast<char>(0xc0 | code >> 6);
        }
        to += static_cast<char>(code < 0x80 ? code : 0x80 | (code & 0x3f));
    }
}

}  // namespace trilith
