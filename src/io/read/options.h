// Checks the options of reading.
#pragma once

#include <span>

#include "graph/row_tail.h"
#include "trilith/error.h"
#include "trilith/input.h"

namespace trilith {

struct FoldName {
    std::string_view name;
    Fold fold;
};
std::span<const FoldName> fold_names();
Fold fold_named(std::string_view name);

/// Throws a UsageError for a rule that is unknown, or that has no values to work on.
Attributes attributes_of_input(const InputOptions& options, bool has_values);

/// Throws a UsageError for options that make no sense.
void check_options(const InputOptions& options);

/// Without what only a question's rows and conditions need.
InputOptions for_edges_alone(InputOptions options);

/// Throws a UsageError for any that says how text is split.
void refuse_options_of_text(const InputOptions& options, std::string_view input);

}  // namespace trilith
