// Lines of text, which end with LF, CRLF or a bare CR.
#pragma once

#include <algorithm>
#include <optional>

#include "io/read/input.h"
#include "runtime/text.h"

namespace trilith {

inline constexpr std::string_view kUsualComments = "#%";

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

inline bool is_comment(std::string_view line, std::string_view comments = kUsualComments) {
    line = trimmed(line);
    return !line.empty() && comments.find(line[0]) != std::string_view::npos;
}

/// Up to `most` of the first lines that are neither blank nor comments, each cut to a few KiB.
std::vector<std::string_view> first_lines(std::string_view text, size_t most);

uint64_t count_lines(std::string_view text);
/// How often `id` stands as a word of its own, up to a few times.
uint64_t occurrences_in(std::string_view text, std::string_view id);

/// The sample without a last line that may be cut short.
std::string_view whole_lines(const Sample& sample);

Sample sample_of(Input& input, std::string_view name = "");

/// Reads one line of a header; nothing at the end of the input.
std::optional<std::string> read_line(Input& input);

/// Drops the blank lines and comments that come next. Returns the last comment.
std::string skip_comments(Input& input, std::string_view comments = kUsualComments);

std::string long_line_fault();

}  // namespace trilith
