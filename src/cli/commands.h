// Runs a job through the library.
#pragma once

#include "cli/job.h"
#include "staged/finish_mark.h"

namespace trilith::cli {

/// Writes the prepared graph, in the form that the job asks for.
std::optional<Compression> prepare(const Job& job, Graph& graph, Output& output);

/// What `stats` writes to an output of that format.
std::string stats_in(const std::string& format, const Job& job, const Stats& stats);

/// Empty unless the job prepares with a checkpoint.
std::optional<FinishMark> finish_mark_of(const Job& job);

void run_job(Job job);

}  // namespace trilith::cli
