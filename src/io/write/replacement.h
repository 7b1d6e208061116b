// What it takes for a new file to replace an old one: the right to do so, and the old one's access.
#pragma once

#include "runtime/file.h"

namespace trilith {

/// Throws unless renaming a file in `directory` to `path`, which exists, is going to be allowed.
void check_replaceable(const std::string& path, const std::string& directory);

/// Gives `file` the owner, group, mode, ACL and attributes of `path`. An owner or a group that
/// cannot be kept keeps its rights through the ACL, where there are ACLs. Nobody gains a right.
void copy_access(const std::string& path, const File& file);

}  // namespace trilith
