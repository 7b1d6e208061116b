#include "prepare/stages/finish_mark.h"

#include <fcntl.h>

#include <filesystem>
#include <fstream>

#include "io/write/output_file.h"
#include "prepare/checkpoint/own_files.h"
#include "prepare/stages/shared_files.h"
#include "runtime/system.h"
#include "storage/workspace.h"

namespace trilith {

FinishMark::FinishMark(const std::vector<std::string>& paths, const Settings& settings,
                       const InputOptions& options, const std::string& output,
                       const std::string& form)
    : directory_(options.checkpoint),
      path_(fmt::format("{}/{}", directory_, kMarkName)),
      unsynced_(fmt::format("{}/{}", directory_, kUnsyncedOutputName)) {
    std::error_code error;
    if (output != "-")
        output_ = std::filesystem::weakly_canonical(std::filesystem::absolute(output), error);
    Workspace workspace(settings);
    const InputFiles files(paths, options, workspace.begin_phase(), false);
    if (!files.can_be_read_again) return;
    const WorkIdentity identity = identity_of(files, options, 1);
    job_ =
        fmt::format("{:x} {:x} {} {}", identity.inputs, identity.options, form, printable(output_));
}

// What has not been synced is whole only as long as the system has not been restarted.
std::string FinishMark::text_for(const std::string& file) const {
    struct stat status {};
    const std::string since = file == output_ ? "synced" : boot_id();
    if (job_.empty() || since.empty() || stat(file.c_str(), &status) != 0 ||
        !S_ISREG(status.st_mode))
        return "";
    return fmt::format("{} {} {} {} {}.{}", job_, since, status.st_ino, status.st_size,
                       status.st_mtim.tv_sec, status.st_mtim.tv_nsec);
}

void FinishMark::set(const std::string& file) const {
    const std::string line = text_for(file) + '\n';
    open_private_file(path_, O_WRONLY | O_APPEND).write(line.data(), line.size());
}

bool FinishMark::ends_earlier_run() const {
    bool is_saved = false;
    bool is_named = false;
    std::ifstream mark(path_);
    if (!mark) return false;
    for (std::string line; std::getline(mark, line) && !line.empty();) {
        is_saved |= line == text_for(unsynced_);
        is_named |= line == text_for(output_);
    }
    if (is_saved && !is_named) {
        File::open(unsynced_, O_RDONLY).sync();
        if (rename(unsynced_.c_str(), output_.c_str()) != 0) fail_system("create", output_);
        sync_directory(std::filesystem::path(output_).parent_path());
        set(output_);
    }
    if (!is_saved && !is_named) return false;
    remove_checkpoint_files(directory_);
    remove();
    return true;
}

void FinishMark::commit(Output& output) const {
    // The file has the permissions of the output, whose own directory may be what guards it.
    if (is_private_directory(directory_) && output.file_->link_as(unsynced_)) set(unsynced_);
    output.commit();
    try {
        set(output_);
    } catch (const std::exception&) {
        // The output is safe. Without the mark, a kill from here on only costs time.
    }
}

void FinishMark::remove() const { remove_finish_mark(directory_); }

}  // namespace trilith
