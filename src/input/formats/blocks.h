// Parses rows of bounded length on several threads. One thread at a time reads and decompresses a
// block of whole rows, while the others parse theirs.
#pragma once

#include <functional>

#include "base/parallel.h"
#include "input/formats/batch.h"

namespace trilith {

/// Whole rows. The text ends with a line end, and lies in a Buffer.
struct TextBlock {
    const char* begin;
    const char* end;
    uint64_t lines = 0;  ///< The parser counts the line ends that it passes.
};

struct BlockParser {
    /// The length of the whole rows at the start of some text. By default rows are lines.
    std::function<size_t(std::string_view)> whole_rows;
    /// On all threads at once. A RowFault is reported at `block.lines`.
    std::function<void(unsigned thread, TextBlock& block)> parse;
    /// After each block, in the order of the input.
    std::function<void(unsigned thread, uint64_t first_line)> finish;
};

void parse_blocks(Input& input, const ReadPlan& plan, const BlockParser& parser);

/// The length of the whole lines at the start of `text`, which more text may follow.
size_t length_of_whole_lines(std::string_view text);

}  // namespace trilith
