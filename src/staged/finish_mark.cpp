#include "staged/finish_mark.h"

#include <fcntl.h>

#include <fstream>

#include "staged/shared_files.h"

namespace trilith {

FinishMark::FinishMark(const std::vector<std::string>& paths, const InputOptions& options,
                       std::string output, const std::string& form)
    : directory_(options.checkpoint),
      path_(directory_ + "/trilith-finished"),
      output_(std::move(output)) {
    const WorkIdentity identity = identity_of(files_in_silence(paths, options), options, 1);
    job_ = fmt::format("{:x} {:x} {}", identity.inputs, identity.options, form);
}

// It is empty unless the output is a file.
std::string FinishMark::text() const {
    struct stat file {};
    if (output_ == "-" || stat(output_.c_str(), &file) != 0 || !S_ISREG(file.st_mode)) return "";
    return fmt::format("{} {} {} {}.{}", job_, file.st_ino, file.st_size, file.st_ctim.tv_sec,
                       file.st_ctim.tv_nsec);
}

bool FinishMark::ends_earlier_run() const {
    std::string found;
    if (!std::getline(std::ifstream(path_), found)) return false;
    const bool is_own = !found.empty() && found == text();
    if (is_own) remove_checkpoint_files(directory_);
    remove();
    return is_own;
}

void FinishMark::set() const {
    const std::string line = text() + '\n';
    File::open(path_, O_WRONLY | O_CREAT | O_TRUNC).write(line.data(), line.size());
}

void FinishMark::remove() const { remove_file(path_); }

}  // namespace trilith
