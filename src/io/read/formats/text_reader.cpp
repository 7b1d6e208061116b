#include "io/read/formats/text_reader.h"

namespace trilith {

// Reads more than a block only while the text holds no whole row.
bool TextReader::take(InputBlock& block) {
    const uint64_t left = bytes_to_stop();
    if (left == 0) return false;
    Stream& stream = input().stream;
    char* text = block.buffer.data();
    size_t size = 0;
    size_t whole = 0;
    block.lacked_line_end = block.is_cut = false;
    for (size_t wanted = std::min(reading().block_bytes, left); whole == 0 && size < kSampleBytes;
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
    block.ends_input = stream.peek(1).empty();
    return true;
}

// A line end may also lie inside quotes. Whoever reads the stretch before then goes past it.
uint64_t TextReader::row_start_from(uint64_t offset) const {
    const uint64_t size = input().file_bytes;
    std::array<char, 4 * kKiB> text;
    for (uint64_t at = offset - 1; at < std::min(size, offset + kSampleBytes); at += text.size()) {
        const size_t count = std::min(text.size(), size - at);
        input().file.value().read_at(at, text.data(), count);
        if (const size_t end = std::string_view(text.data(), count).find('\n'); end < count)
            return at + end + 1;
    }
    return size;
}

TextReader::Cut TextReader::cut_long_row(std::string_view row) {
    const bool is_one_line = whole_lines({row, false, ""}).empty();
    throw RowFault{
        is_one_line
            ? long_line_fault()
            : fmt::format("a quote opens here and is not closed within 1 MiB; close it, or give {}",
                          option("quote", "none"))};
}

void fail_vertex(std::string_view word, uint64_t vertices) {
    if (word.empty())
        throw RowFault{
            "the entry has only one endpoint; the file may be cut short, or the line needs repair"};
    throw RowFault{
        fmt::format("{} is not a vertex from 1 to {}, as the header declares; repair the file, or "
                    "give another {}",
                    excerpt(word), vertices, option("input-format"))};
}

}  // namespace trilith
