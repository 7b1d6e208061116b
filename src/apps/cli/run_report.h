// The file of --report, which says how a run went whether it succeeds or fails.
#pragma once

#include <span>

#include "apps/cli/arguments.h"
#include "apps/cli/input_summaries.h"
#include "io/write/output_file.h"

namespace trilith::cli {

class RunReport {
public:
    /// `arguments` may be filled in later.
    RunReport(const Arguments& arguments, int argc, const char* const* argv);

    /// Throws if the file cannot be written, or would replace an input or the result.
    void open();
    bool is_open() const { return output_.has_value(); }
    /// Call it before the result gets its name, and `commit` after that.
    void write_success(Json figures);
    void commit();
    /// For the current exception. It does nothing if the report itself is at fault.
    void write_failure() noexcept;

private:
    void write(int status, const Json& error, Json figures);

    const Arguments& arguments_;
    std::span<const char* const> words_;
    time_t started_;
    std::optional<OutputFile> output_;
    bool is_written_ = false;
};

}  // namespace trilith::cli
