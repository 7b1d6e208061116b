// Runs a job through the library.
#pragma once

#include "cli/job.h"
#include "cli/run_report.h"
#include "staged/finish_mark.h"

namespace trilith::cli {

/// Writes the prepared graph, in the form that the job asks for.
std::optional<Compression> prepare(const Job& job, Graph& graph, Output& output);

/// What `count` and `stats` write, in the job's format.
std::string count_for(const Job& job, uint64_t count);
std::string stats_for(const Job& job, const Stats& stats);

/// Empty unless the job prepares with a checkpoint.
std::optional<FinishMark> finish_mark_of(const Job& job);

void run_job(Job job, const InputGuard& guard, RunReport& report);

}  // namespace trilith::cli
