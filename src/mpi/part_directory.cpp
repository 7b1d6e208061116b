#include "mpi/part_directory.h"

#include <fcntl.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>

#include "base/errors.h"
#include "trilith/output.h"

namespace trilith::mpi {
namespace {

namespace fs = std::filesystem;

constexpr const char* kManifest = "/manifest.json";
constexpr const char* kJournal = "/.journal";

void write_whole(const std::string& path, const std::string& text) {
    Output file(path);
    file.write(text);
    file.commit();
}

void remove_file(const std::string& path) {
    if (unlink(path.c_str()) != 0 && errno != ENOENT) fail_system("remove", path);
}

std::vector<fs::path> parts_in(const std::string& directory) {
    std::vector<fs::path> parts;
    for (const auto& file : fs::directory_iterator(directory)) {
        if (file.path().filename().string().starts_with("part-")) parts.push_back(file.path());
    }
    return parts;
}

}  // namespace

std::string part_path(const std::string& directory, const PartKind& kind, uint64_t shard) {
    return fmt::format("{}/part-{:05}.{}{}", directory, shard,
                       kind.format == "excel" ? "csv" : kind.format, kind.codec);
}

PartDirectory::PartDirectory(std::string directory, PartKind kind, uint64_t shards, bool chosen)
    : directory_(std::move(directory)), kind_(std::move(kind)), shards_(shards) {
    const Json earlier = read_earlier_run();
    const Json job = earlier.is_object() ? earlier.value("job", Json()) : Json();
    if (!job.is_object() && (!parts_in(directory_).empty() || fs::exists(directory_ + kManifest))) {
        throw ResourceError(
            fmt::format("{} holds a manifest or part files that trilith-mpi did not write; "
                        "choose another directory",
                        printable(directory_)));
    }
    if (job.is_object() && !chosen) shards_ = std::max<uint64_t>(1, job.value("shards", shards));
    if (job == identity()) {
        keep_parts_of(earlier);
    } else if (job.is_object()) {
        // In this order, a run that dies here leaves nothing that passes for a result.
        write_whole(directory_ + kJournal, Json{{"job", Json::object()}}.dump() + '\n');
        remove_file(directory_ + kManifest);
        remove_parts();
        shards_ = shards;
        replaced_ = true;
    }
    std::string journal = Json{{"job", identity()}}.dump() + '\n';
    for (const auto& [shard, result] : finished_) journal += entry(shard).dump() + '\n';
    write_whole(directory_ + kJournal, journal);
    remove_file(directory_ + kManifest);
    journal_ = File::open(directory_ + kJournal, O_WRONLY | O_APPEND);
}

PartDirectory::Json PartDirectory::identity() const {
    Json job = {{"graph", fmt::format("{:016x}", kind_.graph)},
                {"format", kind_.format},
                {"codec", kind_.codec},
                {"sorted", kind_.sorted},
                {"shards", shards_}};
    if (!kind_.types.empty()) job["types"] = kind_.types;
    if (!kind_.within.empty()) job["within"] = kind_.within;
    if (!kind_.touching.empty()) job["touching"] = kind_.touching;
    return job;
}

PartDirectory::Json PartDirectory::entry(uint64_t shard) const {
    const fs::path path = part_path(directory_, kind_, shard);
    return {{"shard", shard},
            {"file", path.filename()},
            {"triangles", finished_.at(shard).triangles},
            {"bytes", finished_.at(shard).bytes}};
}

// In the manifest's form. A journal's last line may be torn.
PartDirectory::Json PartDirectory::read_earlier_run() const {
    std::ifstream journal(directory_ + kJournal);
    std::string line;
    if (!std::getline(journal, line))
        return Json::parse(std::ifstream(directory_ + kManifest), nullptr, false);
    Json run = Json::parse(line, nullptr, false);
    while (run.is_object() && std::getline(journal, line)) {
        if (Json part = Json::parse(line, nullptr, false); part.is_object())
            run["parts"].push_back(std::move(part));
    }
    return run;
}

void PartDirectory::keep_parts_of(const Json& earlier) {
    for (const Json& part : earlier.value("parts", Json::array())) {
        const uint64_t shard = part.at("shard");
        const std::string path = part_path(directory_, kind_, shard);
        if (std::error_code error; fs::file_size(path, error) == part.at("bytes")) {
            finished_[shard] = {part.at("triangles"), part.at("bytes")};
        } else {
            remove_file(path);
        }
    }
}

void PartDirectory::remove_parts() const {
    for (const fs::path& part : parts_in(directory_)) remove_file(part);
}

void PartDirectory::record(uint64_t shard, ShardResult result) {
    finished_[shard] = result;
    const std::string line = entry(shard).dump() + '\n';
    journal_.write(line.data(), line.size());
}

void PartDirectory::write_manifest() {
    Json manifest = {{"job", identity()}, {"triangles", 0}, {"parts", Json::array()}};
    uint64_t total = 0;
    for (uint64_t shard = 0; shard < shards_; ++shard) {
        manifest["parts"].push_back(entry(shard));
        total += finished_.at(shard).triangles;
    }
    manifest["triangles"] = total;
    write_whole(directory_ + kManifest, manifest.dump(2) + '\n');
    remove_file(directory_ + kJournal);
}

}  // namespace trilith::mpi
