// The one pass that an estimate makes over its inputs.
#pragma once

#include "analysis/estimate/projection.h"
#include "storage/workspace.h"

namespace trilith {

/// `format` is that in which ids are measured.
Survey survey_inputs(const std::vector<std::string>& paths, const InputOptions& options,
                     uint64_t seed, const Format& format, Workspace& workspace);

}  // namespace trilith
