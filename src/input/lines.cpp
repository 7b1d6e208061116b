#include "input/lines.h"

namespace trilith {

uint64_t count_lines(std::string_view text) {
    uint64_t lines = 0;
    for (size_t i = 0; i < text.size(); ++i) {
        const bool bare_return = text[i] == '\r' && (i + 1 == text.size() || text[i + 1] != '\n');
        lines += text[i] == '\n' || bare_return ? 1 : 0;
    }
    return lines;
}

std::string_view whole_lines(const Sample& sample) {
    if (sample.whole) return sample.text;
    // A last CR may be half of a CRLF.
    const size_t last =
        sample.text.substr(0, sample.text.size() - (sample.text.ends_with('\r') ? 1 : 0))
            .find_last_of("\r\n");
    return sample.text.substr(0, last + 1);
}

Sample sample_of(Input& input, std::string_view name) {
    const std::string_view text = input.stream.peek(kSampleBytes);
    return {text, text.size() < kSampleBytes, name};
}

namespace {

// The next line, and its length with its end. Both are 0 at the end of the input.
std::pair<std::string_view, size_t> peek_line(Input& input) {
    for (const size_t bytes : {4 * kKiB, kSampleBytes}) {
        std::string_view text = input.stream.peek(bytes);
        const size_t size = text.size();
        const std::string_view line = take_line(text);
        if (line.size() + 2 <= bytes) return {line, size - text.size()};
    }
    input.fail_at(input.line,
                  "the line is longer than 1 MiB; if it is an adjacency row, give "
                  "--input-format adjlist or metis");
}

}  // namespace

std::optional<std::string> read_line(Input& input) {
    const auto [line, length] = peek_line(input);
    if (length == 0) return std::nullopt;
    std::string copy(line);
    input.stream.skip(length);
    ++input.line;
    return copy;
}

std::string skip_comments(Input& input) {
    std::string comment;
    while (true) {
        const auto [line, length] = peek_line(input);
        if (length == 0 || !(trimmed(line).empty() || is_comment(line))) return comment;
        if (is_comment(line)) comment = line;
        input.stream.skip(length);
        ++input.line;
    }
}

WordReader::WordReader(Input& input, std::string_view separators, size_t buffer_bytes)
    : input_(input), buffer_bytes_(buffer_bytes), line_(input.line) {
    for (const char c : separators) kinds_[static_cast<unsigned char>(c)] = kSeparator;
    kinds_['\n'] = kinds_['\r'] = kLineEnd;
}

bool WordReader::read_more() {
    const size_t kept = text_.size() - position_;
    input_.stream.skip(std::exchange(position_, 0));
    text_ = input_.stream.peek(kept + buffer_bytes_);
    return text_.size() > kept;
}

bool WordReader::next_line() {
    if (std::exchange(started_, true)) {
        while (has_text() && kind_at(position_) != kLineEnd) ++position_;
        if (!has_text()) return false;
        if (text_[position_++] == '\r' && has_text() && text_[position_] == '\n') ++position_;
        ++line_;
    }
    return has_text();
}

std::string_view WordReader::next_word() {
    while (has_text() && kind_at(position_) == kSeparator) ++position_;
    size_t length = 0;
    do {
        while (position_ + length < text_.size() && kind_at(position_ + length) == kWord) ++length;
        if (length > kMaxNameBytes) fail("an id is longer than 4 KiB; check the --input-format");
    } while (position_ + length == text_.size() && read_more());
    position_ += length;
    return text_.substr(position_ - length, length);
}

}  // namespace trilith
