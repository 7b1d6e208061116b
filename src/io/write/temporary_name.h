// A hidden, unique name for a file that must not outlive the process.
#pragma once

#include <string>

namespace trilith {

class TemporaryName {
public:
    explicit TemporaryName(const std::string& directory);
    /// The name that another process has made, which may die before it can remove it.
    struct Adopted {
        std::string path;
    };
    explicit TemporaryName(Adopted name);
    TemporaryName(const TemporaryName&) = delete;
    TemporaryName& operator=(const TemporaryName&) = delete;
    /// Removes the file, if there is one.
    ~TemporaryName();

    const std::string& path() const { return path_; }

private:
    std::string path_;
};

/// Removes the files of all such names. Safe to call from a signal handler.
void remove_temporary_names() noexcept;

}  // namespace trilith
