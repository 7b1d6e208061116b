// The columns that a partitioned table keeps in the names of its folders, as in year=2025.
#pragma once

#include <string>
#include <vector>

namespace trilith {

struct FolderKey {
    std::string name;
    std::string cell;  ///< Empty for null.
};

/// The outermost first. `member` is a path inside the archive at `path`, or empty.
std::vector<FolderKey> folder_keys(std::string_view path, std::string_view member);

}  // namespace trilith
