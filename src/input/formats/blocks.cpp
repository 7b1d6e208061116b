#include "input/formats/blocks.h"

#include "input/lines.h"

namespace trilith {
namespace {

struct alignas(kCacheLine) Slot {
    explicit Slot(size_t bytes) : buffer(bytes) {}

    Buffer<char> buffer;
    TextBlock block{};
    std::optional<RowFault> fault;
};

// Reads more only while the text holds no whole row.
bool take_block(Stream& stream, size_t block_bytes, const BlockParser& parser, Slot& slot) {
    char* text = slot.buffer.data();
    size_t size = 0;
    size_t whole = 0;
    slot.fault.reset();
    for (size_t wanted = block_bytes; whole == 0; wanted = std::min(2 * wanted, kSampleBytes)) {
        if (size == kSampleBytes) {
            const bool one_line = length_of_whole_lines({text, size}) == 0;
            slot.fault = {one_line
                              ? "the line is longer than 1 MiB; if it is an adjacency row, give "
                                "--input-format adjlist or metis"
                              : "a quote opens here and is not closed within 1 MiB"};
            break;
        }
        size += stream.read(text + size, wanted - size);
        if (size == 0) return false;
        if (size < wanted) {
            if (!is_line_end(text[size - 1])) text[size++] = '\n';
            whole = size;
        } else {
            whole = parser.whole_rows ? parser.whole_rows({text, size})
                                      : length_of_whole_lines({text, size});
        }
    }
    stream.unread({text + whole, size - whole});
    slot.block = {text, text + whole};
    return true;
}

}  // namespace

size_t length_of_whole_lines(std::string_view text) {
    return whole_lines({text, false, ""}).size();
}

void parse_blocks(Input& input, const ReadPlan& plan, const BlockParser& parser) {
    auto slots = one_per_thread<Slot>(plan.threads, kSampleBytes + 1);
    const auto take = [&](unsigned thread) {
        return take_block(input.stream, plan.block_bytes, parser, slots[thread]);
    };
    const auto work = [&](unsigned thread) {
        try {
            parser.parse(thread, slots[thread].block);
        } catch (const RowFault& fault) {
            slots[thread].fault = fault;
        }
    };
    const auto give = [&](unsigned thread) {
        const Slot& slot = slots[thread];
        if (parser.finish) parser.finish(thread, input.line);
        input.line += slot.block.lines;
        if (slot.fault) input.fail_at(input.line, slot.fault->message);
    };
    run_ordered(plan.threads, {take, work, give});
}

}  // namespace trilith
