// Runs a job through the library.
#pragma once

#include "cli/job.h"

namespace trilith::cli {

void run_job(Job job);

}  // namespace trilith::cli
