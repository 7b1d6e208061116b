#include "input/fields.h"

#include <algorithm>

#include "input/id_syntax.h"
#include "input/lines.h"

namespace trilith {
namespace {

// Later fields are dropped, so that a wide row costs no memory.
constexpr size_t kMostFields = 4096;

}  // namespace

std::string spelling_of(char character) {
    if (character == 0) return "none";
    return character == '\t' ? "tab" : character == kBlanks ? "space" : std::string(1, character);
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

void RowSplitter::add(std::string_view field) {
    if (fields_.size() < kMostFields) fields_.push_back(field);
}

const char* RowSplitter::take_plain(const char* at, const char* end) {
    const char* stop = at;
    while (stop != end && !ends_field(*stop)) ++stop;
    add(trimmed({at, stop}));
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
    add(field);
    return stop;
}

}  // namespace trilith
