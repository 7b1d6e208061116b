#include "support/sandbox.h"

#include <sys/wait.h>

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <sstream>

#include "trilith/settings.h"

namespace trilith::test {

namespace fs = std::filesystem;

// In every test, and in every program that one starts, an overdraft of any budget is an error.
[[gnu::constructor]] static void check_budgets() { setenv("TRILITH_CHECK_BUDGET", "1", 1); }

std::ostream& operator<<(std::ostream& stream, const Outcome& outcome) {
    return stream << "status " << outcome.status << "\nout: " << outcome.out.substr(0, 500)
                  << "\nerr: " << outcome.err;
}

std::string read_file(const std::string& path) {
    std::ostringstream bytes;
    bytes << std::ifstream(path, std::ios::binary).rdbuf();
    return bytes.str();
}

Sandbox::Sandbox() : root_(default_temp_dir() + "/trilith-test-XXXXXX") {
    if (mkdtemp(root_.data()) == nullptr) throw std::runtime_error("cannot create " + root_);
    fs::create_directories(root_ + "/work");
    fs::create_directories(root_ + "/scratch");
}

Sandbox::~Sandbox() {
    std::error_code ignored;
    fs::remove_all(root_, ignored);
}

std::string Sandbox::write(const std::string& name, const std::string& bytes) const {
    fs::create_directories(fs::path(path(name)).parent_path());
    std::ofstream(path(name), std::ios::binary) << bytes;
    return path(name);
}

std::set<std::string> Sandbox::files() const {
    std::set<std::string> names;
    for (const std::string& folder : {root_ + "/work", root_ + "/scratch"}) {
        for (const auto& file : fs::recursive_directory_iterator(folder))
            names.insert(file.path().lexically_relative(folder));
    }
    return names;
}

Outcome Sandbox::run(const std::string& script) const {
    std::ofstream(root_ + "/script")
        << "set -o pipefail\nunset TRILITH_{MEMORY,THREADS,TEMP_DIR,SIMD}\n"
        << "export PATH='" BINARY_DIR "':$PATH TMPDIR='" << root_ << "/scratch' XDG_CONFIG_HOME='"
        << path("xdg") << "'\n"
        << "cd '" << path("") << "'\n"
        << script << '\n';
    const std::string command = "cd '" + root_ + "' && bash script </dev/null >out 2>err";
    const int status = std::system(command.c_str());
    return {WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status),
            read_file(root_ + "/out"), read_file(root_ + "/err")};
}

std::string Sandbox::output_of(const std::string& script) const {
    const Outcome outcome = run(script);
    EXPECT_TRUE(outcome.status == 0 && outcome.err.empty()) << script << '\n' << outcome;
    return outcome.out;
}

void Sandbox::expect_failure(const std::string& script, int status,
                             const std::string& words) const {
    const Outcome outcome = run(script);
    EXPECT_TRUE(outcome.status == status && outcome.out.empty() &&
                outcome.err.find(words) != std::string::npos &&
                std::count(outcome.err.begin(), outcome.err.end(), '\n') == 1)
        << script << "\nwanted status " << status << " and \"" << words << "\", got " << outcome;
}

}  // namespace trilith::test
