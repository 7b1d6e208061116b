// The names that people give to the two endpoint columns.
#pragma once

#include <array>
#include <optional>
#include <span>
#include <string>

#include "base/types.h"

namespace trilith {

using Columns = std::array<size_t, 2>;

/// Finds a pair such as source and target, in any letter case.
std::optional<Columns> find_endpoint_names(std::span<const std::string> header);

/// Finds the columns that `--columns` gives, by name or by number.
std::optional<Columns> find_chosen(std::span<const std::string> header,
                                   std::span<const std::string> chosen);

}  // namespace trilith
