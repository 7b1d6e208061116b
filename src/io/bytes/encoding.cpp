#include "io/bytes/encoding.h"

#include <iconv.h>

#include "runtime/errors.h"

namespace trilith {
namespace {

using Converter = std::unique_ptr<void, int (*)(iconv_t)>;

Converter converter_from(const std::string& encoding) {
    iconv_t handle = iconv_open("UTF-8", encoding.c_str());
    if (reinterpret_cast<intptr_t>(handle) != -1) return {handle, iconv_close};
    throw UsageError(
        fmt::format("unknown encoding {}; `iconv -l` lists the names", excerpt(encoding)));
}

class Transcoder final : public Source {
public:
    Transcoder(Stream input, const std::string& encoding)
        : input_(std::move(input)), encoding_(encoding), converter_(converter_from(encoding)) {}

    size_t read_some(char* to, size_t room) override {
        while (position_ == converted_.size() && convert_some()) {
        }
        const size_t got = converted_.copy(to, room, position_);
        position_ += got;
        return got;
    }

private:
    // It is false at the end, where some encodings give a letter that they held back for an accent.
    bool convert_some() {
        constexpr size_t kMostHeldBytes = 64;
        const std::string_view text = input_.peek(16 * kKiB);
        converted_.resize(4 * text.size() + kMostHeldBytes);
        char* in = text.empty() ? nullptr : const_cast<char*>(text.data());
        char* out = converted_.data();
        size_t in_left = text.size();
        size_t out_left = converted_.size();
        const bool is_invalid =
            iconv(converter_.get(), &in, &in_left, &out, &out_left) == SIZE_MAX && errno == EILSEQ;
        converted_.resize(converted_.size() - out_left);
        position_ = 0;
        offset_ += text.size() - in_left;
        input_.skip(text.size() - in_left);
        if (is_invalid || (in_left == text.size() && !text.empty()))
            throw InputError(fmt::format("{}: byte {} is not valid {}; give the right {}",
                                         input_.name(), offset_ + 1, encoding_,
                                         option("encoding")));
        return !text.empty();
    }

    Stream input_;
    std::string encoding_;
    Converter converter_;
    std::string converted_;
    size_t position_ = 0;
    uint64_t offset_ = 0;
};

}  // namespace

std::string encoding_of(Stream& stream, const std::string& given) {
    using namespace std::string_view_literals;
    const std::string_view head = stream.peek(4);
    // One --encoding serves all inputs, and some of them may say that they need none.
    if (head.starts_with("\xef\xbb\xbf")) return "";
    if (!given.empty()) return given;
    if (head == "\xff\xfe\0\0"sv || head == "\0\0\xfe\xff"sv) return "UTF-32";
    return head.starts_with("\xff\xfe") || head.starts_with("\xfe\xff") ? "UTF-16" : "";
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

void check_encoding(const std::string& encoding) { converter_from(encoding); }

}  // namespace trilith
