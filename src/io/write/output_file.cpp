#include "io/write/output_file.h"

#include <fcntl.h>
#include <unistd.h>

#include <filesystem>

#include "io/write/replacement.h"
#include "runtime/errors.h"
#include "runtime/spin.h"

namespace trilith {
namespace {

namespace fs = std::filesystem;

// Follows symbolic links, dangling ones too, so that a link stays a link. Stops at a name for an
// open descriptor, such as /dev/stdout leads to.
fs::path resolved(fs::path path) {
    constexpr int kMostLinks = 40;
    std::error_code error;
    for (int links = 0; links < kMostLinks && fs::is_symlink(path, error); ++links) {
        if (fs::equivalent(path.parent_path(), "/proc/self/fd", error)) break;
        path = path.parent_path() / fs::read_symlink(path, error);
    }
    return path;
}

std::string directory_of(const fs::path& path) {
    return path.has_parent_path() ? path.parent_path().string() : ".";
}

}  // namespace

std::string replaced_by(const std::string& path) {
    std::error_code error;
    const fs::path target = resolved(path);
    const fs::file_status status = fs::symlink_status(target, error);
    if (path == "-" || (fs::exists(status) && !fs::is_regular_file(status))) return "";
    return fs::weakly_canonical(fs::absolute(target, error), error);
}

OutputFile::OutputFile(const std::string& path, Readers readers)
    : path_(path), codec_(codec_for(path)) {
    struct stat existing {};
    const bool exists = stat(path.c_str(), &existing) == 0;
    if (path == "-") {
        file_ = File::duplicate(STDOUT_FILENO, "standard output");
    } else if (path.empty() || (!exists && errno != ENOENT)) {
        fail_system("create", path);
    } else if (std::error_code error;
               exists && (!S_ISREG(existing.st_mode) || fs::is_symlink(resolved(path), error))) {
        file_ = File::open(path, O_WRONLY | (S_ISREG(existing.st_mode) ? O_APPEND : 0));
    } else {
        // A host may change its working directory before it commits.
        path_ = fs::absolute(path);
        target_ = resolved(path_);
        if (exists) check_replaceable(path, directory_of(target_));
        // Nobody else may open it before it has the access of the file that it replaces.
        create_beside(path, exists ? Readers::kOwner : readers);
        if (exists) copy_access(path, file_);
    }
    file_.widen_pipe();
}

bool OutputFile::is_terminal() const { return isatty(file_.descriptor()) != 0; }

void OutputFile::take_access_of(const std::string& path) const { copy_access(path, file_); }

void OutputFile::create_beside(const std::string& path, Readers readers) {
    const mode_t mode = readers == Readers::kOwner ? S_IRUSR | S_IWUSR : DEFFILEMODE;
    // An unnamed file can only be named through /proc.
    if (access("/proc/self/fd", X_OK) == 0) {
        if (auto unnamed = create_unnamed(directory_of(target_), path)) {
            file_ = std::move(*unnamed);
            if (readers == Readers::kOwner) fchmod(file_.descriptor(), mode);
            return;
        }
    }
    temporary_.emplace(directory_of(target_));
    const int descriptor =
        open(temporary_->path().c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode);
    if (descriptor < 0) fail_system("create", path);
    file_ = File(descriptor, path);
}

void OutputFile::write_text(std::string_view text) {
    constexpr size_t kPieceBytes = kMiB;
    // No phase is under way, so all of the least budget is free.
    Compressor compressor(codec_, 1, Budget({kLeastMemory, 0, kLeastMemory}));
    do {
        write(compressor.compress(0, text.substr(0, kPieceBytes)));
        text.remove_prefix(std::min(text.size(), kPieceBytes));
    } while (!text.empty());
}

void OutputFile::write(std::string_view bytes, const Monitor* monitor) {
    constexpr uint64_t kFlushBytes = 16 * kMiB;
    auto lock = lock_after_spinning(mutex_);
    if (monitor != nullptr && monitor->can_be_stopped() && target_.empty()) {
        file_.write_watchfully(bytes, [&] { monitor->check_stop(); });
    } else {
        file_.write(bytes.data(), bytes.size());
    }
    written_ += bytes.size();
    if (!target_.empty() && written_ - flushing_from_ >= kFlushBytes) {
        const uint64_t bytes_to_flush = written_ - flushing_from_;
        const uint64_t from = std::exchange(flushing_from_, written_);
        lock.unlock();
        file_.start_flushing(from, bytes_to_flush);
    }
}

bool OutputFile::link_as(const std::string& name) const {
    if (target_.empty()) return false;
    const std::string self = fmt::format("/proc/self/fd/{}", file_.descriptor());
    return linkat(AT_FDCWD, self.c_str(), AT_FDCWD, name.c_str(), AT_SYMLINK_FOLLOW) == 0;
}

void OutputFile::take_hidden_name() {
    temporary_.emplace(directory_of(target_));
    if (!link_as(temporary_->path())) fail_system("create", file_.name());
}

OutputFile::SharedPath OutputFile::share(bool needs_name) {
    if (needs_name && !temporary_) take_hidden_name();
    if (temporary_) return {fs::absolute(temporary_->path()), true};
    return {fmt::format("/proc/{}/fd/{}", getpid(), file_.descriptor()), false};
}

void OutputFile::mark(std::string_view bytes, bool syncs) const {
    file_.write_at(0, bytes.data(), bytes.size());
    if (syncs) file_.sync();
}

void OutputFile::sync() const {
    if (!target_.empty()) file_.sync();
}

void OutputFile::commit() {
    if (written_ == 0) write_text("");  // An empty file is not a valid compressed one.
    if (target_.empty()) return;
    // Nothing may fail once the earlier file is gone, not even an allocation.
    const std::string directory = directory_of(target_);
    sync();
    // A link cannot replace a file, so then it takes a hidden name first.
    if (!temporary_ && !link_as(target_)) {
        if (errno != EEXIST) fail_system("create", file_.name());
        take_hidden_name();
    }
    if (temporary_ && rename(temporary_->path().c_str(), target_.c_str()) != 0)
        fail_system("create", file_.name());
    temporary_.reset();
    target_.clear();
    sync_directory(directory);
}

}  // namespace trilith
