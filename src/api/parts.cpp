#include "api/parts.h"

#include <filesystem>

#include "api/state.h"
#include "graph/prepared_file.h"
#include "io/write/output_file.h"
#include "io/write/output_name.h"

namespace trilith {
namespace {

std::vector<std::string> chosen_types(const Selection& selection) {
    const auto all =
        selection.within ? std::span<const std::string_view>(kTimedTypeNames) : kTriadNames;
    const TriadSet types = types_of(selection);
    std::vector<std::string> names;
    for (size_t type = 0; type < all.size(); ++type) {
        if ((types >> type & 1) != 0) names.emplace_back(all[type]);
    }
    return names.size() == all.size() ? std::vector<std::string>() : names;
}

// The record is read and written as a whole, while no other work needs the memory.
void check_room_for_record(uint64_t parts, Workspace& workspace) {
    constexpr uint64_t kBytesPerPart = 2 * kKiB;
    // Even the smallest budget holds this many.
    constexpr uint64_t kFewParts = 1000;
    if (parts > std::max(kFewParts, workspace.begin_phase().bytes() / kBytesPerPart))
        workspace.monitor().fail_budget(fmt::format("the record of {} parts", parts),
                                        parts * kBytesPerPart);
}

}  // namespace

std::string checksum_of_list(const VertexList& list) {
    uint64_t sum = 0;
    for (const std::string& id : list.ids) sum = checksum(id, sum);
    if (list.file.empty()) return fmt::format("{:016x}", sum);
    if (std::error_code error; !std::filesystem::is_regular_file(list.file, error))
        throw UsageError(fmt::format(
            "each shard reads the list of {}, so it must be a regular file; store it first",
            option("touching")));
    const File file = open_input(list.file);
    const auto size = narrow<uint64_t>(file.status().st_size);
    std::string piece;
    for (uint64_t at = 0; at < size; at += piece.size()) {
        piece.resize(std::min(size - at, 64 * kKiB));
        file.read_at(at, piece.data(), piece.size());
        sum = checksum(piece, sum);
    }
    return fmt::format("{:016x}", sum);
}

void check_for_parts(const Selection& selection) {
    if (selection.limit || selection.top || selection.shard.count != 1)
        throw UsageError(fmt::format("a directory of parts has all rows; leave out {}, {} and {}",
                                     option("limit"), option("top"), option("shard")));
}

PartWriter::PartWriter(Graph& graph, Question question, const std::string& directory,
                       const PartOptions& options)
    : graph_(graph),
      question_(std::move(question)),
      directory_(directory_name(directory)),
      options_(options) {
    Graph::State& state = *graph.state_;
    const Selection& selection = question_.selection;
    const Format& format = choose_format(options.format, directory_);
    if (options.format.empty()) check_name_of_rows(directory_);
    if (options.shards == 0U) throw UsageError("a directory has one part or more");
    check_for_parts(selection);
    check_room_for_record(options.shards.value_or(kUsualShards), state.workspace);
    const Table table = state.request_for(state.fitted(question_, format)).table;
    const OutputCodec* codec = codec_for(directory_);
    job_ = {.version = std::string(version()),
            .graph = fmt::format("{:016x}", state.fingerprint()),
            .command = std::string(type_of_question(question_.kind).name),
            .format = std::string(format.name),
            .codec = std::string(codec != nullptr ? codec->extension : ""),
            .sorted = selection.sort,
            .shards = options.shards.value_or(kUsualShards),
            .types = chosen_types(selection)};
    if (selection.within) job_.within = trimmed(*selection.within + " " + state.time_unit);
    job_.since = selection.since.value_or("");
    job_.having = selection.having.value_or("");
    for (const Field& field : table.cells) job_.columns.push_back(field.name);
    job_.columns.insert(job_.columns.end(), question_.features.begin(), question_.features.end());
    if (selection.touching) job_.touching = checksum_of_list(*selection.touching);
}

PartWriter::~PartWriter() { graph_.state_->lister.forget_dealt(); }

bool PartWriter::deal_ahead(const PartPlan& plan, const std::vector<uint64_t>& shards,
                            Cluster& cluster) const {
    Graph::State& state = *graph_.state_;
    state.deal_ahead(state.fitted(question_, choose_format(options_.format, directory_)),
                     {plan.shards, shards}, cluster);
    return state.lister.has_dealt_ahead();
}

PartSize PartWriter::write(const PartPlan& plan, uint64_t shard) const {
    const std::string folder = directory_ + plan.subdirectory + '/';
    const std::string path = folder + job_.name_of_part(shard);
    Question question = question_;
    if (question.kind == Question::Kind::kTriangles) {
        question.selection.shard = {shard, plan.shards};
        // A part that was finished but not recorded lacks only its count.
        if (!std::ranges::binary_search(plan.damaged, shard) && std::filesystem::exists(path))
            return {graph_.count(question.selection), std::filesystem::file_size(path)};
    }
    OutputFile part(path);
    // A part whose name is new is as private as the first of the others.
    for (uint64_t other = 0; other < plan.shards && !std::filesystem::exists(path); ++other) {
        if (!std::filesystem::exists(folder + job_.name_of_part(other))) continue;
        part.take_access_of(folder + job_.name_of_part(other));
        break;
    }
    const uint64_t rows = graph_.state_->write(question, part, options_.format);
    part.commit();
    // The next parts need the page cache more, for the graph and for what was dealt.
    part.drop_from_cache();
    return {rows, std::filesystem::file_size(path)};
}

uint64_t PartWriter::fill(PartDirectory& parts) const {
    const PartPlan plan = parts.begin(job_, options_.shards.has_value());
    if (!parts.note().empty()) graph_.state_->workspace.monitor().note(parts.note());
    const std::vector<uint64_t> missing = parts.missing();
    deal_ahead(plan, missing, Cluster::alone());
    for (const uint64_t shard : missing) parts.add(shard, write(plan, shard));
    return graph_.state_->triangles.emplace(parts.record().rows());
}

uint64_t Graph::State::fingerprint() {
    if (held.graph.fingerprint) return *held.graph.fingerprint;
    const Call call(*this);
    const PreparedGraph& graph = storable();
    workspace.monitor().begin("save", 0, "B");
    return write_prepared(
        graph, workspace.begin_phase(),
        {[](unsigned, std::string_view bytes) { return bytes; }, [](std::string_view) {}});
}

uint64_t Graph::write_parts(const std::string& directory, const Selection& selection,
                            const PartOptions& options) {
    const PartWriter writer(*this, {.selection = selection}, directory, options);
    PartDirectory parts(directory, options.format, state_->guard_for({.selection = selection}));
    const uint64_t triangles = writer.fill(parts);
    parts.commit();
    return triangles;
}

}  // namespace trilith
