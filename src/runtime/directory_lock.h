// Keeps a second run out of a directory.
#pragma once

#include "runtime/file.h"

namespace trilith {

/// Creates and locks the file `name` there, or throws a ResourceError if another run holds it. The
/// holder removes the name before it closes the file.
File lock_directory(const std::string& directory, const std::string& name, mode_t mode);

}  // namespace trilith
