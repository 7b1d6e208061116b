// Refuses the options of a job that cannot be honoured, before its long work.
#pragma once

#include "apps/cli/job.h"
#include "io/write/format.h"

namespace trilith::cli {

inline bool is_binary(const Format& format) {
    return format.text == nullptr || &format == &kParquetRows;
}

/// "-" is standard output.
bool names_terminal(const std::string& output);

/// Throws a UsageError for anything that can be seen to be wrong without reading the inputs.
void check_job(const Job& job, const Arguments& arguments);

/// The part of that which is about where its result goes.
void check_output(const Job& job, bool is_for_cluster);

/// Throws a UsageError if raw input has events and the job says nothing of a window, or if the job
/// speaks of times that the input is read without.
void check_times(const Job& job, const InputReport& input);

bool is_standard_input(const std::string& path);

}  // namespace trilith::cli
