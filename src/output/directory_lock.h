// Keeps a second run out of a directory.
#pragma once

#include "base/file.h"
#include "output/temporary_name.h"

namespace trilith {

class DirectoryLock {
public:
    /// Throws a ResourceError if another run holds it.
    explicit DirectoryLock(const std::string& directory);

private:
    File file_;
    // It goes first, so that the name never outlasts the lock.
    std::optional<TemporaryName> name_;
};

}  // namespace trilith
