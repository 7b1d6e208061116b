#include "input/formats/text_reader.h"

namespace trilith {

// Reads more than a block only while the text holds no whole row.
bool TextReader::take(InputBlock& block) {
    Stream& stream = input().stream;
    char* text = block.buffer.data();
    size_t size = 0;
    size_t whole = 0;
    block.lacked_line_end = block.is_cut = false;
    for (size_t wanted = reading().block_bytes; whole == 0 && size < kSampleBytes;
         wanted = std::min(2 * wanted, kSampleBytes)) {
        size += stream.read(text + size, wanted - size);
        if (size == 0) return false;
        block.lacked_line_end = size < wanted && !is_line_end(text[size - 1]);
        whole = size < wanted ? size : length_of_rows({text, size});
    }
    block.is_cut = whole == 0;
    const Cut cut = block.is_cut ? cut_long_row({text, size}) : Cut{whole, ""};
    stream.unread({text + cut.length, size - cut.length});
    stream.unread(cut.opening);
    size = cut.length;
    if (block.lacked_line_end || block.is_cut) text[size++] = '\n';
    block.bytes = {text, size};
    return true;
}

TextReader::Cut TextReader::cut_long_row(std::string_view row) {
    const bool is_one_line = whole_lines({row, false, ""}).empty();
    throw RowFault{std::string(
        is_one_line
            ? long_line_fault()
            : "a quote opens here and is not closed within 1 MiB; close it, or give --quote none")};
}

void fail_vertex(std::string_view word, uint64_t vertices) {
    if (word.empty())
        throw RowFault{
            "the entry has only one endpoint; the file may be cut short, or the line needs repair"};
    throw RowFault{
        fmt::format("{} is not a vertex from 1 to {}, as the header declares; repair the "
                    "file, or give another --input-format",
                    excerpt(word), vertices)};
}

}  // namespace trilith
