// Writes a Graph's rows, and the graph itself, to an Output.
#include "api/state.h"
#include "graph/prepared_file.h"
#include "output/output_file.h"

namespace trilith {
namespace {

Destination destination_of(OutputFile& file, const Format& format, Workspace& workspace) {
    const auto compressors = std::make_shared<std::vector<Compressor>>(
        one_per_thread<Compressor>(workspace.threads(), file.codec()));
    return {&format,
            [&file, &workspace, compressors](unsigned thread, std::string_view rows) {
                workspace.monitor().count_written(file.write(rows, (*compressors)[thread]));
            },
            file.codec() == OutputCodec::kNone ? 0 : Compressor::kBytes};
}

}  // namespace

Output::Output(const std::string& path, const std::string& format)
    : format_(choose_format(format, path).name), file_(std::make_unique<OutputFile>(path)) {}
Output::Output(Output&& other) noexcept = default;
Output& Output::operator=(Output&& other) noexcept = default;
Output::~Output() = default;

void Output::write(std::string_view text) {
    Compressor compressor(file_->codec());
    file_->write(text, compressor);
}

void Output::commit() { file_->commit(); }

uint64_t Graph::write_triangles(Output& output, const Selection& selection) {
    const Format& format = find_format(output.format());
    if (has_names() && format.text == nullptr) {
        throw InputError(fmt::format(
            "the ids are text, which does not fit {}; choose a text --output-format", format.name));
    }
    if (state_->greatest_id() > format.greatest_id) {
        throw InputError(fmt::format("the id {} does not fit {}; give --output-format bin64",
                                     state_->greatest_id(), format.name));
    }
    return state_->emit_triangles(destination_of(*output.file_, format, state_->workspace),
                                  selection);
}

uint64_t Graph::write_vertices(Output& output, const Selection& selection) {
    return state_->emit_vertices(
        destination_of(*output.file_, text_format(output.format()), state_->workspace), selection);
}

uint64_t Graph::write_edges(Output& output, const Selection& selection) {
    return state_->emit_edges(
        destination_of(*output.file_, text_format(output.format()), state_->workspace), selection);
}

void Graph::save(Output& output) {
    const PreparedGraph& graph = state_->with_ids();
    Monitor& monitor = state_->workspace.monitor();
    monitor.begin("save", 0, "B");
    Compressor compressor(output.file_->codec());
    write_prepared(graph, state_->workspace.pages(), [&](std::string_view bytes) {
        monitor.count_written(output.file_->write(bytes, compressor));
        monitor.advance(bytes.size());
    });
    monitor.end();
}

}  // namespace trilith
