#include "io/write/part_directory.h"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <filesystem>

#include "io/write/format.h"
#include "io/write/output_file.h"
#include "io/write/replacement.h"
#include "runtime/directory_lock.h"
#include "runtime/errors.h"

namespace trilith {
namespace {

namespace fs = std::filesystem;

constexpr const char* kNext = "/.trilith-next";
constexpr const char* kLockName = ".trilith-lock";

bool is_there(const std::string& path) { return access(path.c_str(), F_OK) == 0; }

void add_tree(const std::string& path, std::vector<std::string>& paths) {
    paths.push_back(path);
    if (std::error_code error; !fs::is_directory(fs::symlink_status(path, error))) return;
    for (const std::string& name : names_in(path))
        add_tree(fmt::format("{}/{}", path, name), paths);
}

// The journal and the manifest succeed each other, and each takes over the other's access.
void write_record(const std::string& path, const std::string& text, const std::string& other) {
    OutputFile file(path);
    if (is_there(other)) file.take_access_of(other);
    file.write_text(text);
    file.commit();
}

// What stays is cleared by the next run, so a failure here is none of this one.
void discard(const std::string& directory) noexcept try {
    fs::remove_all(directory);
} catch (const std::exception&) {
}

// Renames all, or else puts back what it has renamed. Signals wait for it.
void rename_all(const std::vector<std::pair<std::string, std::string>>& moves) {
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &before);
    size_t done = 0;
    while (done < moves.size() &&
           rename(moves[done].first.c_str(), moves[done].second.c_str()) == 0)
        ++done;
    const int cause = errno;
    for (size_t left = done; done < moves.size() && left > 0; --left) {
        if (rename(moves[left - 1].second.c_str(), moves[left - 1].first.c_str()) != 0) break;
    }
    pthread_sigmask(SIG_SETMASK, &before, nullptr);
    if (done < moves.size()) fail_system("move", moves[done].first, cause);
}

}  // namespace

std::string directory_name(std::string directory) {
    while (directory.size() > 1 && directory.back() == '/') directory.pop_back();
    return directory;
}

bool is_kept_for_parts(const std::string& name) {
    return name.starts_with("part-") || name == kManifestName || name == kJournalName;
}

PartDirectory::PartDirectory(const std::string& directory, const std::string& format,
                             const InputGuard& guard)
    : directory_(directory_name(directory)), next_(directory_ + kNext), old_(next_ + "/old") {
    const OutputCodec* codec = codec_for(directory_);
    const PartJob kind{.format = std::string(choose_format(format, directory_).name),
                       .codec = std::string(codec != nullptr ? codec->extension : "")};
    std::vector<std::string> at_stake = {directory_ + '/' + kind.name_of_part(0)};
    if (is_there(directory_ + '/')) {
        for (const std::string& name : names_in(directory_)) {
            if (is_kept_for_parts(name) || name == kLockName)
                at_stake.push_back(fmt::format("{}/{}", directory_, name));
        }
    }
    if (is_there(next_)) add_tree(next_, at_stake);
    guard.check(at_stake);
    is_new_ = !is_there(directory_);
    create_directory(directory_);
    lock_ = lock_directory(directory_, kLockName, DEFFILEMODE);
    lock_name_.emplace(TemporaryName::Adopted{lock_.name()});
    // A run was killed while the parts changed places, or just after.
    if (is_there(old_) && is_there(next_ + '/' + kManifestName)) exchange();
    if (is_there(old_)) discard(next_);
    earlier_ = PartRecord::read(directory_);
    recorded_files();
}

PartDirectory::~PartDirectory() {
    // What could not be put back from `old_` is left for the next run.
    if (discards_next_ && (rmdir(old_.c_str()) == 0 || errno == ENOENT)) discard(next_);
    lock_name_.reset();
    // Left empty, it would pass for a result without rows.
    if (is_new_) rmdir(directory_.c_str());
}

// Throws if there is any other that would pass for a part.
std::vector<std::string> PartDirectory::recorded_files() const {
    std::vector<std::string> paths;
    for (const std::string& name : names_in(directory_)) {
        if (!is_kept_for_parts(name)) continue;
        const std::string& path = paths.emplace_back(directory_ + '/' + name);
        if (std::error_code error; !earlier_ ||
                                   !fs::is_regular_file(fs::symlink_status(path, error)) ||
                                   (name.starts_with("part-") && !earlier_->job.has_part(name)))
            fail_unrecorded(path);
    }
    return paths;
}

bool PartDirectory::goes_on_from(const std::optional<PartRecord>& earlier, bool is_chosen) {
    // The rows of vertices and edges are shared among the ranks anew in each run.
    if (!earlier || record_.job.command != "list") return false;
    PartJob job = record_.job;
    if (!is_chosen) job.shards = earlier->job.shards;
    if (job != earlier->job) return false;
    record_ = *earlier;
    return true;
}

PartPlan PartDirectory::begin(const PartJob& job, bool is_chosen) {
    record_ = {job};
    replaces_ = earlier_ && !goes_on_from(earlier_, is_chosen);
    if (replaces_) {
        for (const std::string& path : recorded_files()) check_replaceable(path, directory_);
        discards_next_ = !goes_on_from(PartRecord::read(next_), is_chosen);
    }
    if (std::error_code error; !replaces_ || discards_next_) {
        fs::remove_all(next_, error);
        if (error) fail_system("remove", next_, error.value());
    }
    // Nobody else may open a part before it has the access of the one that it replaces.
    if (discards_next_ && mkdir(next_.c_str(), S_IRWXU) != 0) fail_system("create", next_);

    PartPlan plan{replaces_ ? kNext : "", record_.job.shards};
    const std::string folder = directory_ + plan.subdirectory + '/';
    // The record is written after its parts, so one that is newer has been changed.
    std::error_code error;
    const auto recorded = fs::last_write_time(
        folder + (is_there(folder + kManifestName) ? kManifestName : kJournalName), error);
    for (auto& [shard, size] : record_.parts) {
        const std::string path = folder + record_.job.name_of_part(shard);
        if (fs::file_size(path, error) == size.bytes && !error &&
            fs::last_write_time(path, error) <= recorded)
            continue;
        // It stays in the journal, with a size that no file has, or it would pass for complete.
        size.bytes = UINT64_MAX;
        plan.damaged.push_back(shard);
    }
    const std::string journal = record_.journal();
    for (const uint64_t shard : plan.damaged) record_.parts.erase(shard);
    if (record_.parts.size() == plan.shards) return plan;
    write_record(folder + kJournalName, journal, folder + kManifestName);
    remove_file(folder + kManifestName);
    journal_ = File::open(folder + kJournalName, O_WRONLY | O_APPEND);
    return plan;
}

std::string PartDirectory::note() const {
    if (!replaces_ || !earlier_ || earlier_->job == record_.job) return "";
    return fmt::format(
        "{} holds the parts of another graph or format, or another number of them; they will be "
        "replaced",
        printable(directory_));
}

std::vector<uint64_t> PartDirectory::missing() const {
    std::vector<uint64_t> shards;
    for (uint64_t shard = 0; shard < record_.job.shards; ++shard) {
        if (!record_.parts.contains(shard)) shards.push_back(shard);
    }
    return shards;
}

void PartDirectory::add(uint64_t shard, PartSize size) {
    record_.parts[shard] = size;
    const std::string line = record_.journal_line(shard);
    journal_.write(line.data(), line.size());
}

void PartDirectory::commit() {
    const std::string folder = (replaces_ ? next_ : directory_) + '/';
    const std::string journal = folder + kJournalName;
    if (!is_there(folder + kManifestName))
        write_record(folder + kManifestName, record_.manifest(), journal);
    remove_file(journal);
    if (!replaces_) return;
    copy_earlier_access();
    exchange();
}

// A part whose name is new is as private as the first of the earlier ones.
void PartDirectory::copy_earlier_access() const {
    std::vector<std::string> earlier = recorded_files();
    std::ranges::sort(earlier);
    const auto first_part = std::ranges::lower_bound(earlier, directory_ + "/part-");
    for (const std::string& name : names_in(next_)) {
        auto model = std::ranges::lower_bound(earlier, directory_ + '/' + name);
        if (model == earlier.end() || *model != directory_ + '/' + name) model = first_part;
        if (model != earlier.end()) copy_access(*model, File::open(next_ + '/' + name, O_RDONLY));
    }
}

// The old record goes first and the new one comes last, so that none vouches for a mixture. The
// moves follow from what is on the disk, so an exchange that was cut short can be taken up.
void PartDirectory::exchange() const {
    std::optional<PartRecord> old = PartRecord::read(old_);
    if (!old) old = PartRecord::read(directory_);
    const PartJob job = PartRecord::read(next_).value_or(PartRecord()).job;
    std::vector<std::pair<std::string, std::string>> moves;
    const auto move = [&](const std::string& name, const std::string& from, const std::string& to) {
        if (is_there(from + '/' + name)) moves.emplace_back(from + '/' + name, to + '/' + name);
    };
    move(kManifestName, directory_, old_);
    move(kJournalName, directory_, old_);
    for (const std::string& name : names_in(directory_)) {
        const bool has_arrived = job.has_part(name) && !is_there(next_ + '/' + name);
        if (old && old->job.has_part(name) && !has_arrived) move(name, directory_, old_);
    }
    for (uint64_t shard = 0; shard < job.shards; ++shard)
        move(job.name_of_part(shard), next_, directory_);
    move(kManifestName, next_, directory_);
    create_directory(old_);
    rename_all(moves);
    sync_directory(directory_);
    discard(next_);
}

}  // namespace trilith
