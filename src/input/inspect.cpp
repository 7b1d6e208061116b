// Reads the first blocks of each input, and keeps nothing but the report.
#include "graph/prepared_file.h"
#include "input/open_input.h"
#include "input/read.h"

namespace trilith {
namespace {

constexpr size_t kBlockBytes = Tuning{}.text_block_bytes;
constexpr size_t kSampledBlocks = kSampleBytes / kBlockBytes;

// Returns whether it reached the end. A bad row is a doubt, so that the layout is still shown.
bool read_sample(OpenInput& open, InputBlock& block, Batch& batch) {
    Reader& reader = *open.reader;
    try {
        for (size_t blocks = 0; blocks < kSampledBlocks; ++blocks) {
            block.account = {};
            if (!reader.take(block)) {
                reader.finish();
                return true;
            }
            reader.parse(block, batch);
            reader.absorb(block.account);
        }
    } catch (const RowFault& fault) {
        reader.absorb(block.account);
        open.layout.doubts.push_back(
            {open.input.line + reader.account().lines, "reading would fail: " + fault.message});
    }
    return false;
}

InputReport inspect_prepared(Input& input, Pages& pages) {
    InputReport report = report_of_prepared_graph(input);
    try {
        const PreparedBytes file = bytes_at_any_offset(input, pages);
        const PreparedGraph graph = open_prepared(file);
        report.ids = graph.ids.are_names ? IdKind::kText : IdKind::kNumber;
        report.prepared = describe_prepared(file, graph);
    } catch (const InputError& error) {
        report.doubts.push_back(std::string("reading would fail: ") + error.what());
    }
    return report;
}

}  // namespace

std::vector<InputReport> inspect_inputs(InputQueue& queue, const InputOptions& options,
                                        CodecMemory& memory, Pages& pages) {
    DiscardingSink sink;
    Reading reading{options, sink, memory, pages, kBlockBytes, kBlockBytes / 4};
    History history{options.ids};
    InputBlock block;
    Batch batch(sink, 0);
    std::vector<InputReport> reports;
    while (reports.size() < Findings::kMostKept) {
        auto input = queue.next();
        if (!input) break;
        std::optional<OpenInput> open(std::move(*input));
        bool is_whole = false;
        if (holds_prepared_graph(open->input)) {
            reports.push_back(inspect_prepared(open->input, pages));
        } else {
            // Nothing has been kept that would have to be read again.
            history.has_bare_ids = false;
            open->decide(history, reading);
            is_whole = read_sample(*open, block, batch);
            reports.push_back(open->report(options));
            if (is_whole) reports.back().rows = open->rows();
        }
        open.reset();
        if (!is_whole && queue.leave_streamed_archive())
            reports.back().notes.emplace_back("the rest of the archive was not looked at");
    }
    return reports;
}

}  // namespace trilith
