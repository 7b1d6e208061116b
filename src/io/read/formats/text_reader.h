// The readers whose blocks are whole rows of text.
#pragma once

#include "io/read/formats/reader.h"
#include "io/read/text/words.h"

namespace trilith {

class TextReader : public Reader {
public:
    using Reader::Reader;
    bool take(InputBlock& block) override;
    uint64_t row_start_from(uint64_t offset) const override;

protected:
    /// The length of the whole rows at the start of `text`, which more text may follow.
    virtual size_t length_of_rows(std::string_view text) {
        return whole_lines({text, false, ""}).size();
    }

    /// A row that is too long for a block is cut in two.
    struct Cut {
        size_t length;
        /// Put before the rest, to make it a row of its own.
        std::string opening;
    };
    /// By default such a row is a fault.
    virtual Cut cut_long_row(std::string_view row);

    /// Calls `parse(words)` for each line that is not blank, and counts the lines.
    template <class Parse>
    static void for_each_line(InputBlock& block, const Separators& separators, const Parse& parse) {
        const char* end = block.bytes.end();
        for (const char* at = block.bytes.begin(); at != end; ++block.account.lines) {
            Words words(at, separators);
            if (words.at_end()) {
                ++block.account.rows.blank;
            } else {
                parse(words);
            }
            at = after_line_end(find_line_end(words.position(), end), end);
        }
    }
};

[[noreturn]] void fail_vertex(std::string_view word, uint64_t vertices);

/// For the formats that number their vertices from 1.
inline Id next_vertex(Words& words, uint64_t vertices) {
    const Words before = words;
    const Id id = words.next_number().value_or(0);
    if (id == 0 || id > vertices) fail_vertex(Words(before).next(), vertices);
    return id;
}

}  // namespace trilith
