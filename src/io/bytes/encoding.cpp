#include "io/bytes/encoding.h"

#include <iconv.h>

#include "runtime/errors.h"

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
                throw InputError(fmt::format("{}: byte {} is not valid {}; give the right {}",
                                             input_.name(), offset_ + 1, encoding_,
                                             option("encoding")));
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

void check_encoding(const std::string& encoding) { const Converter converter(encoding); }

}  // namespace trilith
