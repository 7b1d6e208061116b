#include "prepare/checkpoint/own_files.h"

#include <fcntl.h>

#include <filesystem>

#include "runtime/errors.h"
#include "runtime/text.h"

namespace trilith {

void create_private_directory(const std::string& path) {
    const std::filesystem::path parent =
        std::filesystem::path(path.substr(0, path.find_last_not_of('/') + 1)).parent_path();
    if (!parent.empty()) create_directory(parent);
    if (mkdir(path.c_str(), S_IRWXU) != 0 && errno != EEXIST)
        fail_system("create the directory", path);
}

bool is_private_directory(const std::string& path) {
    struct stat status {};
    return stat(path.c_str(), &status) == 0 && (status.st_mode & (S_IRWXG | S_IRWXO)) == 0;
}

File open_private_file(const std::string& path, int flags) {
    const int descriptor =
        open(path.c_str(), flags | O_CREAT | O_NOFOLLOW | O_CLOEXEC, S_IRUSR | S_IWUSR);
    if (descriptor < 0) fail_system("create", path);
    return {descriptor, path};
}

std::optional<size_t> segment_number(std::string_view ending) {
    const auto number = to_number(ending);
    return number && fmt::format("{:06}", *number) == ending ? number : std::nullopt;
}

std::vector<std::string> checkpoint_paths(const std::string& directory) {
    std::vector<std::string> paths = {fmt::format("{}/{}0.lock", directory, kCheckpointPrefix)};
    if (std::error_code error; !std::filesystem::is_directory(directory, error)) return paths;
    for (const std::string& name : names_in(directory)) {
        if (name.starts_with(kCheckpointPrefix))
            paths.push_back(fmt::format("{}/{}", directory, name));
    }
    return paths;
}

void remove_checkpoint_files(const std::string& directory) {
    for (const std::string& name : names_in(directory)) {
        if (!name.starts_with(kCheckpointPrefix)) continue;
        const std::string_view rest = std::string_view(name).substr(kCheckpointPrefix.size());
        const size_t dot = rest.find('.');
        const std::string_view ending = rest.substr(dot + 1);
        if (dot != rest.npos && all_digits(rest.substr(0, dot)) &&
            (segment_number(ending) || is_among(ending, "open lock")))
            remove_file(fmt::format("{}/{}", directory, name));
    }
}

void remove_finish_mark(const std::string& directory) {
    for (const std::string_view name : {kUnsyncedOutputName, kMarkName})
        remove_file(fmt::format("{}/{}", directory, name));
}

}  // namespace trilith
