// Reads bytes as FORMAT, twice, in blocks of different sizes. Both readings must agree. The `auto`
// target covers detection, the codecs and archives; `layout` decides tables under changing options.
#include <cstdlib>

#include "graph/packed_column.h"
#include "io/read/formats/format.h"
#include "io/read/read.h"
#include "memory_file.h"
#include "storage/workspace.h"

namespace trilith {
namespace {

class DigestSink final : public EdgeSink {
public:
    void use_names() override {}
    void add(unsigned /*thread*/, std::span<const Pair> edges, const RowTail* tails) override {
        add_numbers(edges, tails);
    }
    void add(unsigned /*thread*/, std::span<const Edge> edges, const RowTail* tails) override {
        add_numbers(edges, tails);
    }
    void add(unsigned /*thread*/, std::span<const NamedEdge> edges, const RowTail* tails) override {
        for (size_t i = 0; i < edges.size(); ++i) {
            const auto [a, b] = edges[i];
            if (a.empty() || b.empty() || std::max(a.size(), b.size()) > kMaxNameBytes)
                std::abort();
            digest_ += checksum(a, checksum(b, digest_of(tails, i)));
        }
    }
    void declare(Id first, uint64_t count) override { digest_ += first + count; }
    void count_declarations(uint64_t loops) override { digest_ += loops; }

    uint64_t digest() const { return digest_; }

private:
    static uint64_t digest_of(const RowTail* tails, size_t i) {
        return checksum(bytes_of(tail_at(tails, i)), 0);
    }

    template <class Ends>
    void add_numbers(std::span<const Ends> edges, const RowTail* tails) {
        for (size_t i = 0; i < edges.size(); ++i)
            digest_ += checksum(bytes_of(edges[i]), digest_of(tails, i));
    }

    uint64_t digest_ = 0;
};

// The properties come first, up to a zero byte.
void read_webgraph(std::string_view bytes, Reading& reading) {
    const size_t cut = std::min(bytes.find('\0'), bytes.size());
    Input input{stream_of(bytes.substr(std::min(cut + 1, bytes.size())), "in"), "in"};
    Layout layout;
    const auto reader = open_webgraph(input, layout, reading, bytes.substr(0, cut));
    Batch batch(reading.sink, 0);
    for (InputBlock block; reader->take(block); reader->absorb(std::exchange(block.account, {})))
        reader->parse(block, batch);
    reader->finish();
}

InputOptions options_for(size_t choices) {
    const bool is_layout = std::string_view(FORMAT) == "layout";
    InputOptions options{
        .format = FORMAT, .directed = choices % 13 < 6, .value = choices % 17 < 5 ? "3" : ""};
    if (is_layout || options.format == "parquet") {
        if (choices % 19 < 4) options.time = choices % 19 < 2 ? "1" : "3";
        if (choices % 23 < 4) options.where = {choices % 23 < 2 ? "$3 > 1.5" : "$1 != a"};
        if (choices % 29 == 1) options.ids = IdKind::kNumber;
    }
    if (!is_layout) return options;
    options.format = "auto";
    options.skip_bad_rows = choices % 2 == 1;
    if (choices % 17 == 5) options.value = "weight";
    if (choices % 3 == 1) options.header = choices % 4 < 2;
    if (choices % 5 == 1) options.comment = "";
    if (choices % 7 == 1) options.quote = 0;
    if (choices % 11 == 1) options.columns = {"3", "1"};
    return options;
}

std::string outcome_of(std::string_view bytes, const std::string& path, size_t block_bytes) {
    static Workspace workspace(Settings{.memory = 256 * kMiB, .threads = 1});
    const InputOptions options = options_for(bytes.size());
    DigestSink sink;
    CodecMemory memory(CodecMemory::kLeastBytes, workspace.monitor());
    Reading reading{options, sink, memory, workspace.pages(), block_bytes};
    try {
        if (options.format == "webgraph") {
            read_webgraph(bytes, reading);
        } else {
            const InputFiles files({path}, options, workspace.begin_phase());
            InputQueue queue(files, options, memory);
            ReadingState state{{{}, {options.ids}}};
            InputWalk(queue, std::nullopt, reading, {}, state, nullptr).read_until();
            for (const InputReport& input : state.findings.inputs)
                sink.count_declarations(input.rows.value_or(RowCounts{}).blank);
        }
    } catch (const Error&) {
        // Which of two faults is met first depends on the blocks.
        return "error";
    }
    return std::to_string(sink.digest());
}

}  // namespace
}  // namespace trilith

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
    const std::string_view bytes(reinterpret_cast<const char*>(data), size);
    const trilith::test::MemoryFile file(data, size);
    if (trilith::outcome_of(bytes, file.path(), 4096) !=
        trilith::outcome_of(bytes, file.path(), 5 + size % 32))
        std::abort();
    return 0;
}
