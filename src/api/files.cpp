// Writes a Graph's rows, and the graph itself, to an Output.
#include "analysis/columns/arrange_records.h"
#include "api/parquet_output.h"
#include "api/state.h"
#include "graph/prepared_file.h"
#include "io/write/inert_cells.h"
#include "io/write/output_file.h"
#include "io/write/output_name.h"

namespace trilith {
namespace {

Destination destination_of(OutputFile& file, const Format& format, const WorkPhase& phase,
                           bool refuses_formulas = false) {
    Monitor& monitor = phase.monitor();
    const auto compressor =
        std::make_shared<Compressor>(file.codec(), phase.threads(), phase.budget());
    return {.format = &format,
            .write =
                [&file, &monitor](unsigned /*thread*/, std::string_view encoded) {
                    file.write(encoded, &monitor);
                    monitor.count_written(encoded.size());
                },
            .encode =
                [=](unsigned thread, std::string_view rows) {
                    if (refuses_formulas) refuse_formulas(rows);
                    return compressor->compress(thread, rows);
                },
            .copies = file.codec() == nullptr ? 0U : 1U};
}

}  // namespace

Output::Output(const std::string& path, const std::string& format) : format_(format) {
    choose_format(format, path);
    file_ = std::make_unique<OutputFile>(path);
}
Output::Output(Output&& other) noexcept = default;
Output& Output::operator=(Output&& other) noexcept = default;
Output::~Output() = default;

void Output::write(std::string_view text) { file_->write_text(text); }
void Output::commit() { file_->commit(); }

InputGuard Graph::State::guard_for(const Question& question) const {
    InputGuard all = guard;
    if (const auto& touching = question.selection.touching; touching && !touching->file.empty())
        all.add(touching->file);
    if (question.pairs && !question.pairs->file.empty()) all.add(question.pairs->file);
    return all;
}

Question Graph::State::fitted(Question question, const Format& format) const {
    if (question.kind != Question::Kind::kTriangles) text_format(format.name);
    check_kind_of_ids(format, held.has_names(), held.has_signed_ids());
    if (const Id greatest = held.greatest_id(); greatest > format.greatest_id) {
        throw InputError(fmt::format("the id {} does not fit {}; choose the output format bin64",
                                     greatest, format.name));
    }
    question.is_plain |= format.count == nullptr;
    question.ids_as_text = false;
    return question;
}

uint64_t Graph::State::write(const Table& table, const Field& id, OutputFile& file,
                             const std::string& format_name,
                             const std::function<uint64_t(const MakeDestination&)>& emit) {
    const Format& format = choose_format(format_name, file.path());
    if (format_name.empty()) check_name_of_rows(file.path());
    if (&format != &kParquetRows) {
        const Format shown = file.is_terminal() ? for_terminal(format) : format;
        const bool is_for_spreadsheet = format_name.empty() && &format == &kCsv &&
                                        (id.type == Field::Type::kText || !table.cells.empty());
        return emit([&](const WorkPhase& phase) {
            return destination_of(file, shown, phase, is_for_spreadsheet);
        });
    }
    if (!file.is_empty())
        throw UsageError("a Parquet file holds one table; give each its own Output");
    const Call call(*this);
    ParquetOutput output(file, table, id);
    const uint64_t rows = emit([&](const WorkPhase& phase) { return output.destination(phase); });
    output.finish();
    return rows;
}

uint64_t Graph::State::write(const Question& asked, OutputFile& file,
                             const std::string& format_name) {
    const Question question = completed(fitted(asked, choose_format(format_name, file.path())));
    return write(request_for(question).table, id_field_of(question), file, format_name,
                 [&](const auto& destination) { return answer(question, destination); });
}

uint64_t Graph::write(const Question& question, Output& output) {
    state_->guard_for(question).check({output.file_->path()});
    return state_->write(question, *output.file_, output.format_);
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
    state_->guard.check({output.file_->path()});
    const State::Call call(*state_);
    Workspace& workspace = state_->workspace;
    PreparedGraph graph = state_->storable();
    drop_hidden_columns(graph.kept, workspace.pages());
    workspace.monitor().begin("save", 0, "B");
    const WorkPhase phase = workspace.begin_phase();
    const Destination file = destination_of(*output.file_, kRaw, phase);
    write_prepared(graph, phase, {file.encode, [&](std::string_view encoded) {
                                      file.write(0, encoded);
                                      workspace.monitor().advance(encoded.size());
                                  }});
}

}  // namespace trilith
