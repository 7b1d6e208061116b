#include "io/write/input_guard.h"

#include <fcntl.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include <filesystem>
#include <map>

#include "io/bytes/members.h"
#include "io/write/output_file.h"
#include "runtime/errors.h"

namespace trilith {
namespace {

namespace fs = std::filesystem;

using Inode = std::pair<dev_t, ino_t>;

// Pipes and devices have none, since writing to them replaces nothing. "-" is `descriptor`.
std::optional<Inode> inode_of(const std::string& path, int descriptor = STDOUT_FILENO) {
    struct stat status {};
    const int failed = path == "-" ? fstat(descriptor, &status) : stat(path.c_str(), &status);
    if (failed != 0 || !(S_ISREG(status.st_mode) || S_ISDIR(status.st_mode))) return std::nullopt;
    return Inode(status.st_dev, status.st_ino);
}

// The time tells a file from a later one that was given its inode. All 0 if there is no file.
InputGuard::Identity guarded_identity(const std::string& path) {
    struct statx status {};
    if (statx(AT_FDCWD, path.c_str(), 0, STATX_INO | STATX_BTIME | STATX_MTIME, &status) != 0)
        return {};
    const auto time = (status.stx_mask & STATX_BTIME) != 0 ? status.stx_btime : status.stx_mtime;
    return {makedev(status.stx_dev_major, status.stx_dev_minor), status.stx_ino,
            static_cast<uint64_t>(time.tv_sec) * 1'000'000'000 + time.tv_nsec};
}

// The outputs, by the inodes under which a walk through the inputs would meet them.
class Targets {
public:
    explicit Targets(const std::vector<std::string>& outputs) {
        for (const std::string& output : outputs) {
            if (const auto inode = inode_of(output)) files_.emplace(*inode, output);
            const fs::path place = replaced_by(output);
            fs::path folder = place.parent_path();
            while (folder.has_relative_path() && !inode_of(folder)) folder = folder.parent_path();
            if (const auto inode = inode_of(folder))
                below_.emplace(*inode, std::pair(output, place.lexically_relative(folder)));
            for (fs::path at = place; at.has_relative_path(); at = at.parent_path()) {
                const InputGuard::Identity identity = guarded_identity(at);
                if (identity[1] != 0 && !places_.emplace(identity, at).second) break;
            }
        }
    }

    // An input may have been moved to an output's place, or above it, since it was read.
    const std::string& place_of(const InputGuard::Identity& identity,
                                const std::string& path) const {
        const auto found = places_.find(identity);
        return found != places_.end() ? found->second : path;
    }

    bool is_empty() const { return files_.empty() && below_.empty(); }

    void check_file(const std::string& path, const std::string& name) const {
        const auto inode = files_.empty() ? std::nullopt : inode_of(path, STDIN_FILENO);
        if (!inode || !files_.contains(*inode)) return;
        const std::string& output = files_.at(*inode);
        throw UsageError(fmt::format("{} is both an input and an output; write to another file",
                                     printable(output == "-" ? name : output)));
    }

    void check_directory(const fs::path& root, const fs::path& name,
                         const std::vector<std::string>& members) const {
        check_new_names(root, "", name, members);
        std::error_code error;
        std::error_code unknown;
        for (fs::recursive_directory_iterator
                 entry(root, fs::directory_options::follow_directory_symlink, error),
             end;
             !error && entry != end; entry.increment(error)) {
            const fs::path inner = entry->path().lexically_relative(root);
            if (!entry->is_directory(unknown)) {
                if (may_be_read(inner, members)) check_file(entry->path(), name / inner);
            } else if (members.empty() && !may_be_read(inner / "edges", members)) {
                entry.disable_recursion_pending();
            } else {
                check_new_names(entry->path(), inner, name, members);
            }
        }
        if (error) fail_system("list", name.string(), error.value());
    }

private:
    void check_new_names(const fs::path& folder, const fs::path& inner, const fs::path& name,
                         const std::vector<std::string>& members) const {
        const auto inode = inode_of(folder);
        if (!inode) return;
        for (auto [at, end] = below_.equal_range(*inode); at != end; ++at) {
            const auto& [output, rest] = at->second;
            if (!may_be_read(inner / rest, members)) continue;
            throw UsageError(fmt::format(
                "{} lies in the input directory {}, and would be both an input and an output; "
                "write outside that directory",
                printable(output), printable(name.string())));
        }
    }

    std::map<Inode, std::string> files_;
    std::map<InputGuard::Identity, std::string> places_;
    // By the nearest directory that exists: the output, and its path from there.
    std::multimap<Inode, std::pair<std::string, fs::path>> below_;
};

}  // namespace

void InputGuard::add(const std::string& path, const std::vector<std::string>& members) {
    std::error_code error;
    if (path == "-") return files_.push_back({path, {}});
    if (fs::is_directory(path, error))
        return directories_.push_back(
            {fs::weakly_canonical(path, error), path, members, guarded_identity(path)});
    // WebGraph keeps a part of its input in a second file.
    for (const fs::path& file : {fs::path(path), fs::path(path).replace_extension("properties")}) {
        if (inode_of(file))
            files_.emplace_back(fs::weakly_canonical(file, error).native(), guarded_identity(file));
    }
}

void InputGuard::add_checkpoint(const std::string& directory, std::string_view prefix) {
    std::error_code error;
    checkpoint_prefix_ = fs::weakly_canonical(fs::absolute(directory, error), error) / prefix;
}

void InputGuard::check(const std::vector<std::string>& outputs) const {
    for (const std::string& output : outputs) {
        if (checkpoint_prefix_.empty() || !replaced_by(output).starts_with(checkpoint_prefix_))
            continue;
        throw UsageError(
            fmt::format("{} is named like a file of the checkpoint, and would be deleted with it; "
                        "choose another name",
                        printable(output)));
    }
    const Targets targets(outputs);
    if (targets.is_empty()) return;
    for (const auto& [path, identity] : files_)
        targets.check_file(targets.place_of(identity, path), path == "-" ? "standard input" : path);
    for (const auto& [path, name, members, identity] : directories_) {
        const std::string& place = targets.place_of(identity, path);
        // A host may have removed it since it was read.
        if (inode_of(place)) targets.check_directory(place, name, members);
    }
}

bool outputs_collide(const std::string& one, const std::string& other) {
    const std::string first = replaced_by(one);
    const std::string second = replaced_by(other);
    if (first.empty() && second.empty()) return one == "-" && other == "-";
    return first == second || (inode_of(one) && inode_of(one) == inode_of(other));
}

}  // namespace trilith
