// Runs a job through the library.
#pragma once

#include "apps/cli/console.h"
#include "apps/cli/failure.h"
#include "apps/cli/job.h"
#include "apps/cli/run_report.h"
#include "prepare/stages/finish_mark.h"

namespace trilith::cli {

/// Writes the prepared graph, in the form that the job asks for.
std::optional<Compression> prepare(const Job& job, Graph& graph, Output& output);

/// What `count` and `stats` write, in the job's format.
std::string count_for(const Job& job, uint64_t count);
std::string stats_for(const Job& job, const Stats& stats);

/// Empty unless the job prepares with a checkpoint.
std::optional<FinishMark> finish_mark_of(const Job& job);

/// For what is left to do when the result has its name. The earlier result is gone by then, so the
/// run can no longer count as failed.
template <class Action>
void after_result(const Action& action) noexcept {
    try {
        action();
    } catch (...) {
        print_error(current_failure().message());
        print_error("the result is complete all the same");
    }
}

void run_job(Job job, const Arguments& arguments, RunReport& report);

}  // namespace trilith::cli
