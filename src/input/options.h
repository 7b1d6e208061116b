// Checks the options of reading, and names them for whoever gave them.
#pragma once

#include <span>

#include "graph/row_tail.h"
#include "trilith/input.h"

namespace trilith {

struct FoldName {
    std::string_view name;
    Fold fold;
};
std::span<const FoldName> fold_names();

/// Throws a UsageError for a rule that is unknown, or that has no values to work on.
Attributes attributes_of(const EdgeOptions& options, bool has_times = false);

/// Throws a UsageError for options that make no sense.
void check_options(const InputOptions& options);

/// For a caller of the library, adds which fields of InputOptions the flags in a message stand for.
std::string for_caller(std::string message, const InputOptions& options);

}  // namespace trilith
