// Splits lines into words at separators, with no quoting. Every text format but the edge list uses
// this; fields.h splits that.
#pragma once

#include <array>

#include "io/read/spelling/id_syntax.h"
#include "io/read/text/lines.h"

namespace trilith {

class Separators {
public:
    constexpr explicit Separators(std::string_view characters) {
        for (const char c : characters) kinds_[static_cast<uint8_t>(c)] = kSeparator;
        kinds_['\n'] = kinds_['\r'] = kLineEnd;
    }

    bool parts(char c) const { return kinds_[static_cast<uint8_t>(c)] == kSeparator; }
    bool ends_word(char c) const { return kinds_[static_cast<uint8_t>(c)] != kWord; }

private:
    enum Kind : uint8_t { kWord, kSeparator, kLineEnd };
    std::array<Kind, 256> kinds_{};
};

inline constexpr Separators kBlankSeparators(" \t");

/// One line, taken a word at a time. It must have a line end, and lie in a Buffer.
class Words {
public:
    explicit Words(const char* at, const Separators& separators = kBlankSeparators)
        : at_(at), separators_(&separators) {}

    /// The first character of the next word, or a line end.
    char peek() {
        while (separators_->parts(*at_)) ++at_;
        return *at_;
    }
    bool at_end() { return is_line_end(peek()); }

    /// Empty at the end of the line.
    std::string_view next() {
        peek();
        const char* start = at_;
        while (!separators_->ends_word(*at_)) ++at_;
        return {start, at_};
    }

    /// Takes the next word if it is a whole number, and otherwise leaves it.
    std::optional<Id> next_number() {
        peek();
        const char* start = at_;
        if (Id id = 0; parse_plain_id(at_, id) && separators_->ends_word(*at_)) [[likely]]
            return id;
        at_ = start;
        const auto id = parse_id(next(), Zeros::kIgnored);
        if (!id) at_ = start;
        return id;
    }

    const char* position() const { return at_; }

private:
    const char* at_;
    const Separators* separators_;
};

}  // namespace trilith
