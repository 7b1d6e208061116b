#include "io/read/text/fields.h"

#include <utf8proc.h>

#include <algorithm>

#include "io/read/spelling/id_syntax.h"
#include "io/read/text/lines.h"

namespace trilith {
namespace {

// Later fields are dropped, so that a wide row costs no memory.
constexpr size_t kMostFields = 4096;

// The bytes of the white space that `text` begins with, as one character.
size_t white_space_at(std::string_view text) {
    utf8proc_int32_t point = 0;
    const utf8proc_ssize_t bytes =
        utf8proc_iterate(as_bytes(text.data()), std::ssize(text), &point);
    const bool is_space = bytes > 0 && ((point >= '\t' && point <= '\r') || point == 0x85 ||
                                        point == 0x200b || point == 0x2060 || point == 0xfeff ||
                                        utf8proc_category_string(point)[0] == 'Z');
    return is_space ? static_cast<size_t>(bytes) : 0;
}

bool begins_dictionary(std::string_view text) {
    return text.starts_with("{'") || text.starts_with("{\"") || text.starts_with("{}");
}

}  // namespace

std::string spelling_of(char character) {
    if (character == 0) return "none";
    return character == '\t' ? "tab" : character == kBlanks ? "space" : std::string(1, character);
}

std::string_view without_white_space(std::string_view text) {
    while (!text.empty() && !is_printed(text[0]) && white_space_at(text) > 0)
        text.remove_prefix(white_space_at(text));
    while (!text.empty() && !is_printed(text.back())) {
        size_t last = text.size() - 1;
        while (last > 0 && (text[last] & 0xc0) == 0x80) --last;
        if (white_space_at(text.substr(last)) != text.size() - last) break;
        text = text.substr(0, last);
    }
    return text;
}

std::vector<std::string_view> split_at_any_delimiter(std::string_view first,
                                                     std::string_view second) {
    if (!second.empty()) return {};
    const auto words = split(first.substr(0, 256), " \t,;|");
    const auto is_number = [](std::string_view word) { return parse_id(word).has_value(); };
    return words.size() >= 2 && is_number(words[0]) && is_number(words[1]) ? words
                                                                           : decltype(words)();
}

RowSplitter::Kind RowSplitter::take_row(std::string_view& text) {
    fields_.clear();
    are_quoted_.clear();
    unquoted_.clear();
    lines_ = 1;
    const char* at = text.begin();
    const char* end = text.end();
    // Files that were joined keep their byte-order marks.
    if (text.starts_with("\xef\xbb\xbf")) at += 3;
    const char* first = std::find_if_not(at, end, is_blank);
    Kind kind = Kind::kData;
    const auto stands_alone = [&] {
        return first + 1 == end || is_blank(first[1]) || is_line_end(first[1]);
    };
    // DOS ends a file with 0x1a.
    if (first != end && (comments_.find(*first) != std::string::npos ||
                         (spaced_comments_.find(*first) != std::string::npos && stands_alone()) ||
                         (*first == '\x1a' && find_line_end(first, end) == first + 1))) {
        kind = Kind::kComment;
        at = find_line_end(first, end);
    }
    while (kind == Kind::kData) {
        while (at != end && is_padding(*at)) ++at;
        if (delimiter_ == kBlanks && (at == end || is_line_end(*at))) break;
        at = at != end && *at == quote_ && quote_ != 0 ? take_quoted(at, end, kind)
                                                       : take_plain(at, end);
        if (at == end || is_line_end(*at)) break;
        if (delimiter_ != kBlanks) ++at;
    }
    if (kind == Kind::kData && std::ranges::all_of(fields_, &std::string_view::empty))
        kind = Kind::kBlank;
    text = {after_line_end(at, end), end};
    return kind;
}

void RowSplitter::add(std::string_view field, bool is_quoted) {
    if (fields_.size() == kMostFields) return;
    fields_.push_back(field);
    are_quoted_.push_back(is_quoted);
}

void RowSplitter::join(size_t column, size_t count, size_t gaps) {
    if (column + count > fields_.size()) return;
    const auto first = static_cast<std::ptrdiff_t>(column);
    const auto end = static_cast<std::ptrdiff_t>(column + count);
    if (std::count(are_quoted_.begin() + first, are_quoted_.begin() + end, true) > 0) return;
    fields_[column] = {fields_[column].begin(), fields_[column + count - 1].end()};
    std::fill(fields_.begin() + first + 1, fields_.begin() + end, "");
    const std::ptrdiff_t kept = first + 1 + static_cast<std::ptrdiff_t>(gaps);
    fields_.erase(fields_.begin() + kept, fields_.begin() + end);
    are_quoted_.erase(are_quoted_.begin() + kept, are_quoted_.begin() + end);
}

const char* RowSplitter::take_plain(const char* at, const char* end) {
    const char* stop = at;
    if (fields_.size() >= 2 && begins_dictionary({at, end})) {
        stop = find_line_end(at, end);
        if (delimiter_ != kBlanks && !trimmed({at, stop}).ends_with('}')) stop = at;
    }
    while (stop != end && !ends_field(*stop)) ++stop;
    add(without_white_space({at, stop}), false);
    return stop;
}

const char* RowSplitter::take_quoted(const char* at, const char* end, Kind& kind) {
    const char* close = std::find(at + 1, end, quote_);
    bool doubled = false;
    for (; end - close >= 2 && close[1] == quote_; close = std::find(close + 2, end, quote_))
        doubled = true;
    if (close == end) {
        kind = Kind::kOpenQuote;
        return end;
    }
    std::string_view field(at + 1, close);
    const uint64_t lines = count_lines(field);
    const char* stop = close + 1;
    while (stop != end && delimiter_ != kBlanks && is_padding(*stop)) ++stop;
    if (stop != end && !ends_field(*stop)) {
        // As in `"Big" Tom`, the quotes are part of the field.
        if (lines == 0) return take_plain(at, end);
        kind = Kind::kStrayQuote;
        return find_line_end(at, end);
    }
    lines_ += lines;
    // Longer fields are no ids, and need not be exact.
    if (doubled && field.size() <= 2 * kMaxNameBytes + 2) {
        // Reserved in full, since earlier fields point into it.
        if (unquoted_.empty())
            unquoted_.reserve(std::min(static_cast<size_t>(end - at), kSampleBytes));
        const size_t start = unquoted_.size();
        for (size_t i = 0; i < field.size() && unquoted_.size() < unquoted_.capacity();
             i += field[i] == quote_ ? 2 : 1) {
            unquoted_ += field[i];
        }
        field = std::string_view(unquoted_).substr(start);
    }
    add(field, true);
    return stop;
}

}  // namespace trilith
