#include "api/parts.h"

#include <filesystem>

#include "api/state.h"
#include "graph/prepared_file.h"
#include "output/compressor.h"

namespace trilith {
namespace {

std::vector<std::string> chosen_types(const Selection& selection) {
    const auto all =
        selection.within ? std::span<const std::string_view>(kTimedTypeNames) : kTriadNames;
    const TriadSet types = (selection.within ? timed_types_named : triads_named)(selection.types);
    std::vector<std::string> names;
    for (size_t type = 0; type < all.size(); ++type) {
        if ((types >> type & 1) != 0) names.emplace_back(all[type]);
    }
    return names.size() == all.size() ? std::vector<std::string>() : names;
}

}  // namespace

std::string directory_name(std::string directory) {
    while (directory.size() > 1 && directory.back() == '/') directory.pop_back();
    return directory;
}

std::string checksum_of_list(const VertexList& list) {
    uint64_t sum = 0;
    for (const std::string& id : list.ids) sum = checksum(id, sum);
    if (list.file.empty()) return fmt::format("{:016x}", sum);
    if (std::error_code error; !std::filesystem::is_regular_file(list.file, error))
        throw UsageError(
            "each shard reads the list of --touching, so it must be a file that all ranks see");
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

PartSize write_part(Graph& graph, const std::string& directory, const PartKind& kind,
                    const Selection& selection) {
    const std::string path = part_path(directory, kind, selection.shard.index);
    // A part that was finished but not recorded lacks only its count.
    if (std::filesystem::exists(path))
        return {graph.count(selection), std::filesystem::file_size(path)};
    Output part(path, kind.format);
    const uint64_t triangles = graph.write_triangles(part, selection);
    part.commit();
    return {triangles, std::filesystem::file_size(path)};
}

PartKind Graph::State::part_kind(const std::string& directory, const std::string& format,
                                 const Selection& selection) {
    const Call call(*this);
    std::optional<uint64_t> fingerprint = held.graph.fingerprint;
    if (!fingerprint) {
        const PreparedGraph& graph = listed().with_ids(workspace);
        workspace.monitor().begin("save", 0, "B");
        fingerprint = write_prepared(
            graph, workspace.begin_phase(),
            {[](unsigned, std::string_view bytes) { return bytes; }, [](std::string_view) {}});
    }
    const OutputCodec* codec = codec_for(directory);
    return {*fingerprint,
            std::string(choose_format(format, directory).name),
            std::string(codec != nullptr ? codec->extension : ""),
            selection.sort,
            chosen_types(selection),
            selection.within ? std::string(trimmed(*selection.within + " " + time_unit)) : "",
            selection.touching ? checksum_of_list(*selection.touching) : ""};
}

uint64_t Graph::write_parts(const std::string& directory, const Selection& selection,
                            const PartOptions& options) {
    if (selection.limit || selection.shard.count != 1 || options.shards == 0U)
        throw UsageError(
            "a directory of parts has all triangles, in one shard or more; leave out --limit and "
            "--shard");
    check_selection(selection, Question::Kind::kTriangles, state_->held.graph);
    const std::string name = directory_name(directory);
    const PartKind kind = state_->part_kind(name, options.format, selection);
    create_directory(name);
    PartDirectory parts(name, kind, options.shards.value_or(kUsualShards),
                        options.shards.has_value());
    if (!parts.note().empty()) state_->workspace.monitor().note(parts.note());
    Selection part = selection;
    for (part.shard = {0, parts.shards()}; part.shard.index < parts.shards(); ++part.shard.index) {
        if (!parts.finished().contains(part.shard.index))
            parts.record(part.shard.index, write_part(*this, name, kind, part));
    }
    parts.write_manifest();
    return state_->triangles.emplace(parts.rows());
}

}  // namespace trilith
