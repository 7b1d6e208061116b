// The file of --report, which says how a run went whether it succeeds or fails.
#pragma once

#include "cli/arguments.h"
#include "cli/input_summaries.h"
#include "trilith/output.h"

namespace trilith::cli {

class RunReport {
public:
    /// `arguments` may be filled in later.
    RunReport(const Arguments& arguments, int argc, const char* const* argv);

    /// Throws if the file cannot be written, or would replace an input or the result.
    void open();
    bool is_open() const { return output_.has_value(); }
    /// Call it just before the result gets its name.
    void write_success(const Json& figures);
    /// For the current exception. It does nothing if the report itself is at fault.
    void write_failure() noexcept;

private:
    void write(int status, const Json& error, const Json& figures);

    const Arguments& arguments_;
    std::vector<std::string> words_;
    time_t started_;
    std::optional<Output> output_;
    bool is_spent_ = false;  // What went down a pipe cannot be followed by a second report.
};

}  // namespace trilith::cli
