// Reads the first blocks of each input, and keeps nothing but the report.
#include "graph/prepared_file.h"
#include "io/read/open_input.h"
#include "io/read/read.h"

namespace trilith {
namespace {

constexpr size_t kBlockBytes = Tuning{}.text_block_bytes;
constexpr size_t kSampledBlocks = kSampleBytes / kBlockBytes;

// Returns whether it reached the end. A fault becomes the doubt, so that the layout is still shown.
bool read_sample(OpenInput& open, InputBlock& block, Batch& batch) {
    std::string fault_found;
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
        fault_found = open.input.located(
            open.input.line + reader.account().lines + block.account.lines, fault.with_advice());
        if (block.account.ids.clash.empty()) reader.absorb(block.account);
    } catch (const InputError& error) {
        fault_found = error.worded(as_flag);
    }
    if (open.layout.doubt.empty()) open.layout.doubt = fault_found;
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
        report.doubts.emplace_back(error.worded(as_flag));
    }
    return report;
}

}  // namespace

std::vector<InputReport> inspect_inputs(InputQueue& queue, const InputOptions& options,
                                        CodecMemory& memory, Pages& pages) {
    DiscardingSink sink;
    Reading reading{
        options, sink, memory, pages, kBlockBytes, kBlockBytes / 4, queue.has_several_files()};
    History history{options.ids};
    InputBlock block;
    Batch batch(sink, 0);
    Findings findings;
    while (std::optional<Input> input = queue.next()) {
        if (!findings.has_room_for_reports()) {
            findings.inputs.back().notes.emplace_back("the inputs after this were not looked at");
            break;
        }
        std::optional<OpenInput> open(std::move(*input));
        bool is_whole = false;
        InputReport report;
        if (holds_prepared_graph(open->input)) {
            report = inspect_prepared(open->input, pages);
        } else {
            // Nothing has been kept that would have to be read again.
            history.has_bare_ids = false;
            open->decide(history, reading);
            is_whole = read_sample(*open, block, batch);
            report = open->report(options);
            if (is_whole) report.rows = open->rows();
        }
        open.reset();
        if (!is_whole && queue.leave_streamed_archive())
            report.notes.emplace_back("the rest of the archive was not looked at");
        findings.keep(std::move(report));
    }
    return std::move(findings.inputs);
}

}  // namespace trilith
