#include "runtime/text.h"

#include <algorithm>
#include <bitset>

#include <utf8proc.h>

namespace trilith {

bool all_digits(std::string_view text) {
    return !text.empty() && std::all_of(text.begin(), text.end(), is_digit);
}

bool is_ascii(std::string_view text) {
    unsigned bits = 0;
    for (const char c : text) bits |= static_cast<unsigned char>(c);
    return bits < 0x80;
}

std::string_view trimmed(std::string_view text) {
    while (!text.empty() && is_blank(text.front())) text.remove_prefix(1);
    while (!text.empty() && is_blank(text.back())) text.remove_suffix(1);
    return text;
}

std::string lowercase(std::string_view text) {
    std::string lower(text);
    for (char& c : lower) {
        if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
    }
    return lower;
}

std::vector<std::string_view> split(std::string_view text, std::string_view separators) {
    std::bitset<256> separates;
    for (const char c : separators) separates[static_cast<uint8_t>(c)] = true;
    const auto is_separator = [&](char c) -> bool { return separates[static_cast<uint8_t>(c)]; };
    std::vector<std::string_view> pieces;
    while (!text.empty()) {
        const std::string_view piece(text.begin(), std::ranges::find_if(text, is_separator));
        if (!piece.empty()) pieces.push_back(piece);
        text.remove_prefix(std::min(piece.size() + 1, text.size()));
    }
    return pieces;
}

bool is_among(std::string_view word, std::string_view choices) {
    for (size_t at = 0; !word.empty() && (at = choices.find(word, at)) != choices.npos; ++at) {
        const size_t end = at + word.size();
        if ((at == 0 || choices[at - 1] == ' ') && (end == choices.size() || choices[end] == ' '))
            return !contains(word, " ");
    }
    return false;
}

size_t edit_distance(std::string_view one, std::string_view other) {
    std::vector table(one.size() + 1, std::vector<size_t>(other.size() + 1));
    for (size_t i = 0; i <= one.size(); ++i) {
        for (size_t j = 0; j <= other.size(); ++j) {
            size_t& distance = table[i][j] = i + j;
            if (i == 0 || j == 0) continue;
            distance = std::min({table[i - 1][j] + 1, table[i][j - 1] + 1,
                                 table[i - 1][j - 1] + (one[i - 1] == other[j - 1] ? 0 : 1)});
            if (i > 1 && j > 1 && one[i - 1] == other[j - 2] && one[i - 2] == other[j - 1])
                distance = std::min(distance, table[i - 2][j - 2] + 1);
        }
    }
    return table.back().back();
}

size_t utf8_length(std::string_view text) {
    utf8proc_int32_t point = 0;
    return static_cast<size_t>(std::max<utf8proc_ssize_t>(
        utf8proc_iterate(as_bytes(text.data()), std::ssize(text), &point), 0));
}

bool is_utf8(std::string_view text) {
    if (is_ascii(text)) return true;
    while (!text.empty()) {
        const size_t length = utf8_length(text);
        if (length == 0) return false;
        text.remove_prefix(length);
    }
    return true;
}

}  // namespace trilith
