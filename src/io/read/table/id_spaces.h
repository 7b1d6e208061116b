// What the names of two columns say about the things that they number.
#pragma once

#include "io/read/table/binding.h"

namespace trilith {

/// The endpoints, if a header declares them with their spaces, as Neo4j's and LDBC's do.
std::optional<Columns> find_declared_ends(std::span<const std::string> header);

/// Both are empty if the names of the ends declare none.
std::array<std::string, 2> declared_spaces(const std::array<std::string, 2>& names);
/// Not empty if they suggest two, and declare none.
std::string fault_of_spaces(const std::array<std::string, 2>& names);

/// Makes the ids text that begins with their space, if this table needs that or `are_named` says
/// that another does. Otherwise it forgets the spaces. Returns which.
bool name_by_spaces(const InputOptions& options, bool are_named, Binding& binding);

}  // namespace trilith
