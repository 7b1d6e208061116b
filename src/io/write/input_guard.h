// Keeps a run from writing over what it reads. The command, MPI, the library and Python ask it
// before they replace or delete a file.
#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

namespace trilith {

class InputGuard {
public:
    /// A file, a directory, or "-" for standard input. `members` are the patterns of --member.
    void add(const std::string& path, const std::vector<std::string>& members = {});
    /// The run will delete the files of a checkpoint's directory whose names begin so.
    void add_checkpoint(const std::string& directory, std::string_view prefix);

    /// Throws a UsageError if one of them is an input under any name, or would be taken for one
    /// when an input directory is read again. "-" is standard output.
    void check(const std::vector<std::string>& outputs) const;

    /// Device, inode and time of creation, which a file keeps when it is moved.
    using Identity = std::array<uint64_t, 3>;

private:
    // The paths are absolute, since a host may change its working directory.
    struct Directory {
        std::string path;
        std::string name;  ///< As it was given.
        std::vector<std::string> members;
        Identity identity;
    };
    std::vector<Directory> directories_;
    std::vector<std::pair<std::string, Identity>> files_;
    std::string checkpoint_prefix_;
};

/// Whether writing to one of these two would replace what is written to the other.
bool outputs_collide(const std::string& one, const std::string& other);

}  // namespace trilith
