// Checks the options of reading, and names them for whoever gave them.
#pragma once

#include "trilith/input.h"

namespace trilith {

/// Throws a UsageError for options that make no sense.
void check_options(const InputOptions& options);

/// For a caller of the library, adds which fields of InputOptions the flags in a message stand for.
std::string for_caller(std::string message, const InputOptions& options);

}  // namespace trilith
