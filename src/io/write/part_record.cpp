#include "io/write/part_record.h"

#include <fcntl.h>

#include <filesystem>

#include <nlohmann/json.hpp>

#include "runtime/errors.h"
#include "runtime/file.h"
#include "runtime/text.h"

namespace trilith {

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE_WITH_DEFAULT(PartJob, version, graph, command, format, codec,
                                                sorted, shards, types, within, touching, since,
                                                having, columns)

namespace {

using Json = nlohmann::json;

const char* name_of_rows(const PartJob& job) {
    return job.command == "vertices" || job.command == "edges" ? "rows" : "triangles";
}

Json entry_of(const PartRecord& record, uint64_t shard) {
    const auto [rows, bytes] = record.parts.at(shard);
    return {{"shard", shard},
            {"file", record.job.name_of_part(shard)},
            {name_of_rows(record.job), rows},
            {"bytes", bytes}};
}

// A crash may have torn the last line.
Json journal_as_manifest(std::string_view text) {
    Json run = Json::parse(text.substr(0, text.find('\n')));
    for (const std::string_view line : split(text, "\n")) {
        if (Json part = Json::parse(line, nullptr, false); part.contains("shard"))
            run["parts"].push_back(std::move(part));
    }
    return run;
}

}  // namespace

std::string PartJob::name_of_part(uint64_t shard) const {
    return fmt::format("part-{:05}.{}{}", shard, format == "excel" ? "csv" : format, codec);
}

bool PartJob::has_part(const std::string& name) const {
    const auto words = split(name, "-.");
    const auto shard = words.size() > 1 ? to_number(words[1]) : std::nullopt;
    return shard && *shard < shards && name == name_of_part(*shard);
}

std::optional<PartRecord> PartRecord::read(const std::string& directory) {
    for (const std::string_view name : {kManifestName, kJournalName}) {
        const std::string path = fmt::format("{}/{}", directory, name);
        if (std::error_code error; !std::filesystem::exists(path, error)) continue;
        const File file = File::open(path, O_RDONLY | O_NONBLOCK);
        std::string text(narrow<size_t>(file.status().st_size), '\0');
        file.read_at(0, text.data(), text.size());
        try {
            const Json run = name == kJournalName ? journal_as_manifest(text) : Json::parse(text);
            PartRecord record{run.at("job").get<PartJob>()};
            for (const Json& part : run.value("parts", Json::array()))
                record.parts[part.at("shard")] = {part.at(name_of_rows(record.job)),
                                                  part.at("bytes")};
            if (record.job.graph.empty() || record.job.shards == 0) fail_unrecorded(path);
            return record;
        } catch (const Json::exception&) {
            fail_unrecorded(path);
        }
    }
    return std::nullopt;
}

uint64_t PartRecord::rows() const {
    uint64_t total = 0;
    for (const auto& [shard, size] : parts) {
        if (__builtin_add_overflow(total, size.rows, &total)) fail_count_overflow();
    }
    return total;
}

std::string PartRecord::journal() const {
    std::string text = fmt::format("{{\"job\":{}}}\n", Json(job).dump());
    for (const auto& [shard, size] : parts) text += journal_line(shard);
    return text;
}

std::string PartRecord::journal_line(uint64_t shard) const {
    return entry_of(*this, shard).dump() + '\n';
}

std::string PartRecord::manifest() const {
    Json manifest = {{"job", job}, {name_of_rows(job), rows()}, {"parts", Json::array()}};
    for (uint64_t shard = 0; shard < job.shards; ++shard)
        manifest["parts"].push_back(entry_of(*this, shard));
    return manifest.dump(2) + '\n';
}

void fail_unrecorded(const std::string& path) {
    const std::filesystem::path folder = std::filesystem::path(path).parent_path();
    std::error_code error;
    const bool is_of_first_release = std::filesystem::exists(folder / "manifest.json", error) &&
                                     !std::filesystem::exists(folder / kManifestName, error);
    throw ResourceError(
        fmt::format("{} {}; {}move it away, or choose another directory", printable(path),
                    path.ends_with(kManifestName) || path.ends_with(kJournalName)
                        ? "is not a record of parts that Trilith wrote, and would be lost"
                        : "is not among the parts that Trilith has recorded there, and would be "
                          "mixed with them or lost",
                    is_of_first_release ? "if Trilith 0.1.0 wrote the directory, rename its "
                                          "manifest.json to _manifest.json; otherwise "
                                        : ""));
}

}  // namespace trilith
