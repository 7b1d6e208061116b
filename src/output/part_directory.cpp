#include "output/part_directory.h"

#include <fcntl.h>

#include <filesystem>
#include <fstream>

#include <nlohmann/json.hpp>

#include "base/errors.h"
#include "output/output_file.h"

namespace trilith {
namespace {

namespace fs = std::filesystem;
using Json = nlohmann::ordered_json;

constexpr const char* kManifest = "/manifest.json";
constexpr const char* kJournal = "/.journal";

void write_whole(const std::string& path, const std::string& text) {
    OutputFile file(path);
    file.write_text(text);
    file.commit();
}

std::vector<std::string> parts_in(const std::string& directory) {
    std::vector<std::string> names = names_in(directory);
    std::erase_if(names, [](const std::string& name) { return !name.starts_with("part-"); });
    return names;
}

const char* name_of_rows(const PartKind& kind) { return kind.rows.empty() ? "triangles" : "rows"; }

Json job_of(const PartKind& kind, uint64_t shards) {
    Json job = {{"graph", fmt::format("{:016x}", kind.graph)},
                {"format", kind.format},
                {"codec", kind.codec},
                {"sorted", kind.sorted},
                {"shards", shards}};
    if (!kind.types.empty()) job["types"] = kind.types;
    if (!kind.within.empty()) job["within"] = kind.within;
    if (!kind.touching.empty()) job["touching"] = kind.touching;
    if (!kind.rows.empty()) job["command"] = kind.rows;
    return job;
}

Json entry_of(const PartKind& kind, uint64_t shard, PartSize size) {
    return {{"shard", shard},
            {"file", fs::path(part_path("", kind, shard)).filename()},
            {name_of_rows(kind), size.rows},
            {"bytes", size.bytes}};
}

// In the manifest's form. A journal's last line may be torn.
Json earlier_run_in(const std::string& directory) {
    std::ifstream journal(directory + kJournal);
    std::string line;
    if (!std::getline(journal, line))
        return Json::parse(std::ifstream(directory + kManifest), nullptr, false);
    Json run = Json::parse(line, nullptr, false);
    while (run.is_object() && std::getline(journal, line)) {
        if (Json part = Json::parse(line, nullptr, false); part.is_object())
            run["parts"].push_back(std::move(part));
    }
    return run;
}

}  // namespace

std::string part_path(const std::string& directory, const PartKind& kind, uint64_t shard) {
    return fmt::format("{}/part-{:05}.{}{}", directory, shard,
                       kind.format == "excel" ? "csv" : kind.format, kind.codec);
}

PartDirectory::PartDirectory(std::string directory, PartKind kind, uint64_t shards, bool chosen)
    : directory_(std::move(directory)), kind_(std::move(kind)), shards_(shards) {
    const Json earlier = earlier_run_in(directory_);
    const Json job = earlier.is_object() ? earlier.value("job", Json()) : Json();
    if (!job.is_object() && (!parts_in(directory_).empty() || fs::exists(directory_ + kManifest))) {
        throw ResourceError(
            fmt::format("{} holds a manifest or part files that Trilith did not write; "
                        "choose another directory",
                        printable(directory_)));
    }
    if (job.is_object() && !chosen) shards_ = std::max<uint64_t>(1, job.value("shards", shards));
    const bool is_same_job = job == job_of(kind_, shards_);
    if (is_same_job && kind_.rows.empty()) {
        for (const Json& part : earlier.value("parts", Json::array())) {
            const uint64_t shard = part.at("shard");
            const std::string path = part_path(directory_, kind_, shard);
            if (std::error_code error; fs::file_size(path, error) == part.at("bytes")) {
                finished_[shard] = {part.at("triangles"), part.at("bytes")};
            } else {
                remove_file(path);
            }
        }
    } else if (job.is_object()) {
        // In this order, a run that dies here leaves nothing that passes for a result.
        write_whole(directory_ + kJournal, Json{{"job", Json::object()}}.dump() + '\n');
        remove_file(directory_ + kManifest);
        for (const std::string& part : parts_in(directory_)) remove_file(directory_ + '/' + part);
        shards_ = shards;
        if (!is_same_job)
            note_ = fmt::format("{} held the parts of another graph or format; they are replaced",
                                printable(directory_));
    }
    std::string journal = Json{{"job", job_of(kind_, shards_)}}.dump() + '\n';
    for (const auto& [shard, size] : finished_)
        journal += entry_of(kind_, shard, size).dump() + '\n';
    write_whole(directory_ + kJournal, journal);
    remove_file(directory_ + kManifest);
    journal_ = File::open(directory_ + kJournal, O_WRONLY | O_APPEND);
}

uint64_t PartDirectory::rows() const {
    uint64_t total = 0;
    for (const auto& [shard, size] : finished_) {
        if (__builtin_add_overflow(total, size.rows, &total)) fail_count_overflow();
    }
    return total;
}

void PartDirectory::record(uint64_t shard, PartSize size) {
    finished_[shard] = size;
    const std::string line = entry_of(kind_, shard, size).dump() + '\n';
    journal_.write(line.data(), line.size());
}

void PartDirectory::write_manifest() {
    Json manifest = {
        {"job", job_of(kind_, shards_)}, {name_of_rows(kind_), rows()}, {"parts", Json::array()}};
    for (uint64_t shard = 0; shard < shards_; ++shard)
        manifest["parts"].push_back(entry_of(kind_, shard, finished_.at(shard)));
    write_whole(directory_ + kManifest, manifest.dump(2) + '\n');
    remove_file(directory_ + kJournal);
}

}  // namespace trilith
