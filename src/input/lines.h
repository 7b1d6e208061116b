// Lines end with LF, CRLF or a bare CR.
#pragma once

#include <algorithm>
#include <optional>

#include "base/text.h"
#include "input/reader.h"

namespace trilith {

inline const char* find_line_end(const char* from, const char* end) {
    return std::find_if(from, end, is_line_end);
}

/// Steps over the line end at `at`, if there is one.
inline const char* after_line_end(const char* at, const char* end) {
    if (at == end) return end;
    return at + (at[0] == '\r' && at + 1 < end && at[1] == '\n' ? 2 : 1);
}

inline std::string_view take_line(std::string_view& text) {
    const std::string_view line(text.data(), find_line_end(text.begin(), text.end()));
    text = {after_line_end(line.end(), text.end()), text.end()};
    return line;
}

inline bool is_comment(std::string_view line) {
    line = trimmed(line);
    return !line.empty() && (line[0] == '#' || line[0] == '%');
}

uint64_t count_lines(std::string_view text);

/// The sample without a last line that may be cut short.
std::string_view whole_lines(const Sample& sample);

Sample sample_of(Input& input, std::string_view name = "");

/// Reads one line of a header; nothing at the end of the input.
std::optional<std::string> read_line(Input& input);

/// Drops the blank lines and comments that come next. Returns the last comment.
std::string skip_comments(Input& input);

/// The words of lines of any length, one at a time.
class WordReader {
public:
    WordReader(Input& input, std::string_view separators, size_t buffer_bytes);

    /// Moves to the next line; false at the end of the input.
    bool next_line();
    /// Empty at the end of the line. Valid until the next call.
    std::string_view next_word();

    uint64_t line() const { return line_; }
    [[noreturn]] void fail(std::string_view message) const { input_.fail_at(line_, message); }

private:
    // Keeps the text from `position_` on. False at the end of the input.
    bool read_more();
    bool has_text() { return position_ < text_.size() || read_more(); }
    enum Kind : uint8_t { kWord, kSeparator, kLineEnd };
    Kind kind_at(size_t position) const {
        return kinds_[static_cast<unsigned char>(text_[position])];
    }

    Input& input_;
    size_t buffer_bytes_;
    std::array<Kind, 256> kinds_{};
    std::string_view text_;
    size_t position_ = 0;
    uint64_t line_;
    bool started_ = false;
};

}  // namespace trilith
