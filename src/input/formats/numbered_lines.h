// The body of the formats that number their vertices from 1 and give an entry to a line.
#pragma once

#include "input/formats/blocks.h"
#include "input/lines.h"

namespace trilith {

/// A line of a TextBlock, taken a word at a time.
class LineWords {
public:
    explicit LineWords(const char* at) : at_(at) {}

    /// Empty at the end of the line.
    std::string_view next() {
        skip_blanks();
        const char* start = at_;
        while (!is_blank(*at_) && !is_line_end(*at_)) ++at_;
        return {start, at_};
    }

    /// The first character of the next word, or a line end.
    char peek() {
        skip_blanks();
        return *at_;
    }

    Id next_vertex(uint64_t vertices) {
        skip_blanks();
        const char* start = at_;
        Id id = 0;
        if (!parse_plain_id(at_, id) || !(is_blank(*at_) || is_line_end(*at_))) {
            at_ = start;
            id = parse_id(next(), Zeros::kIgnored).value_or(0);
        }
        if (id == 0 || id > vertices) fail_vertex({start, at_}, vertices);
        return id;
    }

    const char* position() const { return at_; }

private:
    void skip_blanks() {
        while (is_blank(*at_)) ++at_;
    }
    [[noreturn]] static void fail_vertex(std::string_view word, uint64_t vertices) {
        if (word.empty()) throw RowFault{"the entry has only one endpoint; repair the line"};
        throw RowFault{
            fmt::format("{} is not a vertex from 1 to {}, as the header declares; repair the file",
                        excerpt(word), vertices)};
    }

    const char* at_;
};

/// Calls `parse(words, batch)` for each line that is not blank, on several threads. It says whether
/// the line was an entry. Returns the number of entries.
template <class Parse>
uint64_t parse_numbered_lines(Input& input, Reading& reading, const Parse& parse) {
    std::atomic<uint64_t> entries = 0;
    const auto parse_block = [&](unsigned thread, TextBlock& block) {
        NumberBatch batch(reading.sink, thread);
        uint64_t found = 0;
        for (const char* at = block.begin; at != block.end; ++block.lines) {
            LineWords words(at);
            if (!is_line_end(words.peek()) && parse(words, batch)) ++found;
            at = after_line_end(find_line_end(words.position(), block.end), block.end);
        }
        batch.flush();
        entries += found;
    };
    parse_blocks(input, reading.plan, {.parse = parse_block});
    return entries;
}

}  // namespace trilith
