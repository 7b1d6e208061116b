// Writes a Graph's rows, and the graph itself, to an Output.
#include "api/parquet_output.h"
#include "api/state.h"
#include "graph/prepared_file.h"
#include "output/output_file.h"

namespace trilith {
namespace {

Destination destination_of(OutputFile& file, const Format& format, const WorkPhase& phase) {
    Monitor& monitor = phase.monitor();
    const auto compressor =
        std::make_shared<Compressor>(file.codec(), phase.threads(), phase.budget());
    return {.format = &format,
            .write =
                [&file, &monitor](unsigned /*thread*/, std::string_view encoded) {
                    file.write(encoded, &monitor);
                    monitor.count_written(encoded.size());
                },
            .encode = [compressor](
                          unsigned thread,
                          std::string_view rows) { return compressor->compress(thread, rows); },
            .copies = file.codec() == nullptr ? 0U : 1U};
}

}  // namespace

Output::Output(const std::string& path, const std::string& format)
    : format_(choose_format(format, path).name), file_(std::make_unique<OutputFile>(path)) {}
uint64_t Graph::State::write(const Table& table, OutputFile& file, const Format& format,
                             const std::function<uint64_t(const MakeDestination&)>& emit) {
    if (&format != &kParquetRows)
        return emit([&](const WorkPhase& phase) { return destination_of(file, format, phase); });
    if (!file.is_empty())
        throw UsageError("a Parquet file holds one table; give each its own Output");
    const Call call(*this);
    ParquetOutput output(file, table, held.id_field(false));
    const uint64_t rows = emit([&](const WorkPhase& phase) { return output.destination(phase); });
    output.finish();
    return rows;
}

Output::Output(Output&& other) noexcept = default;
Output& Output::operator=(Output&& other) noexcept = default;
Output::~Output() = default;

void Output::write(std::string_view text) { file_->write_text(text); }
void Output::commit() { file_->commit(); }

uint64_t Graph::write(const Question& question, Output& output) {
    const bool lists = question.kind == Question::Kind::kTriangles;
    const Format& format = lists ? find_format(output.format()) : text_format(output.format());
    check_kind_of_ids(format, has_names(), state_->held.has_signed_ids());
    if (const Id greatest = state_->held.greatest_id(); greatest > format.greatest_id) {
        throw InputError(fmt::format("the id {} does not fit {}; choose the output format bin64",
                                     greatest, format.name));
    }
    Question fitting = question;
    fitting.is_plain |= format.count == nullptr;
    return state_->write(
        state_->table_of(fitting), *output.file_, format,
        [&](const auto& destination) { return state_->answer(fitting, destination); });
}

uint64_t Graph::write_type_histogram(std::span<const uint64_t> counts, Output& output) {
    if (counts.size() != kTriadNames.size() && counts.size() != kTimedTypeNames.size())
        throw UsageError("a histogram has a count for each type");
    const State::Call call(*state_);
    const Table table = type_table(counts.size() == kTimedTypeNames.size());
    return state_->write(table, *output.file_, text_format(output.format()),
                         [&](const auto& destination) {
                             return state_->emit_types({{}, table, destination}, counts);
                         });
}

uint64_t Graph::write_triangles(Output& output, const Selection& selection) {
    return write({Question::Kind::kTriangles, selection}, output);
}

uint64_t Graph::write_vertices(Output& output, const Selection& selection) {
    return write({Question::Kind::kVertices, selection}, output);
}

uint64_t Graph::write_edges(Output& output, const Selection& selection) {
    return write({Question::Kind::kEdges, selection}, output);
}

uint64_t Graph::write_trusses(Output& output, const Selection& selection) {
    return write({Question::Kind::kTrusses, selection}, output);
}

uint64_t Graph::write_truss_edges(uint64_t k, Output& output, const Selection& selection) {
    return write({Question::Kind::kTrussEdges, selection, k}, output);
}

uint64_t Graph::write_truss_histogram(Output& output, const Selection& selection) {
    return write({Question::Kind::kTrussHistogram, selection}, output);
}

void Graph::save(Output& output) {
    const State::Call call(*state_);
    Workspace& workspace = state_->workspace;
    const PreparedGraph& graph = state_->listed().with_ids(workspace);
    workspace.monitor().begin("save", 0, "B");
    const WorkPhase phase = workspace.begin_phase();
    const Destination file = destination_of(*output.file_, kRaw, phase);
    write_prepared(graph, phase, {file.encode, [&](std::string_view encoded) {
                                      file.write(0, encoded);
                                      workspace.monitor().advance(encoded.size());
                                  }});
}

}  // namespace trilith
