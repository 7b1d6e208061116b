#include "io/read/text/lines.h"

namespace trilith {

std::vector<std::string_view> first_lines(std::string_view text, size_t most) {
    std::vector<std::string_view> lines;
    while (!text.empty() && lines.size() < most) {
        const std::string_view line = take_line(text);
        if (!trimmed(line).empty() && !is_comment(line)) lines.push_back(line.substr(0, 4 * kKiB));
    }
    return lines;
}

uint64_t occurrences_in(std::string_view text, std::string_view id) {
    const auto is_inside = [&](size_t at) {
        return at < text.size() &&
               (std::isalnum(static_cast<uint8_t>(text[at])) != 0 || text[at] == '_');
    };
    uint64_t count = 0;
    for (size_t at = 0; count < 3 && !id.empty() && (at = text.find(id, at)) != text.npos; ++at)
        count += is_inside(at - 1) || is_inside(at + id.size()) ? 0 : 1;
    return count;
}

uint64_t count_lines(std::string_view text) {
    // Summed in a byte, a stretch takes few vector instructions.
    constexpr size_t kStretch = 240;
    uint64_t lines = 0;
    for (size_t at = 0; at < text.size(); at += kStretch) {
        uint8_t feeds = 0;
        for (const char c : text.substr(at, kStretch))
            feeds = narrow<uint8_t>(feeds + (c == '\n' ? 1 : 0));
        lines += feeds;
    }
    for (size_t at = 0; (at = text.find('\r', at)) != std::string_view::npos; ++at)
        lines += at + 1 == text.size() || text[at + 1] != '\n' ? 1 : 0;
    return lines;
}

std::string long_line_fault() {
    return fmt::format("the line is longer than 1 MiB; if it is an adjacency row, give {} or metis",
                       option("input-format", "adjlist"));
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
    input.fail_at(input.line, long_line_fault());
}

}  // namespace

std::optional<std::string> read_line(Input& input) {
    const auto [line, length] = peek_line(input);
    if (length == 0) return std::nullopt;
    std::string copy(line);
    input.stream.skip(length);
    ++input.line;
    ++(trimmed(copy).empty() ? input.passed.blank : input.passed.above_data);
    return copy;
}

std::string skip_comments(Input& input, std::string_view comments) {
    std::string comment;
    while (true) {
        // A row of data may be longer than a line can be.
        std::string_view start = input.stream.peek(4 * kKiB);
        start = trimmed(take_line(start));
        if (!start.empty() && !is_comment(start, comments)) return comment;
        const auto [line, length] = peek_line(input);
        const bool is_blank_line = trimmed(line).empty();
        if (length == 0 || !(is_blank_line || is_comment(line, comments))) return comment;
        if (!is_blank_line) comment = line;
        ++(is_blank_line ? input.passed.blank : input.passed.comments);
        input.stream.skip(length);
        ++input.line;
    }
}

}  // namespace trilith
