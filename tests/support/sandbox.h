// A directory of a test's own, and a shell that runs in it.
#pragma once

#include <set>
#include <string>

#include <gmock/gmock.h>

namespace trilith::test {

using testing::HasSubstr;

struct Outcome {
    int status;  ///< 128 + N for signal N.
    std::string out;
    std::string err;
};
std::ostream& operator<<(std::ostream& stream, const Outcome& outcome);

std::string read_file(const std::string& path);

class Sandbox : public testing::Test {
protected:
    Sandbox();
    ~Sandbox() override;

    std::string path(const std::string& name) const { return root_ + "/work/" + name; }
    /// Returns the path.
    std::string write(const std::string& name, const std::string& bytes) const;
    std::string read(const std::string& name) const { return read_file(path(name)); }
    /// Everything in the directory and in its scratch directory.
    std::set<std::string> files() const;

    /// Runs bash with pipefail, the built programs on its PATH, and no settings from outside.
    Outcome run(const std::string& script) const;
    /// The standard output of a run that must succeed and say nothing else.
    std::string output_of(const std::string& script) const;
    /// Expects this status, no output, and one line of message that holds `words`.
    void expect_failure(const std::string& script, int status, const std::string& words) const;

private:
    std::string root_;
};

}  // namespace trilith::test
