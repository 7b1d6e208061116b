// What the names of two columns say about the things that they number.
#pragma once

#include "input/layout/layout.h"

namespace trilith {

/// The endpoints, if a header declares them with their spaces, as Neo4j's and LDBC's do.
std::optional<Columns> find_declared_ends(std::span<const std::string> header);

/// Takes the spaces that the endpoints' names declare, or doubts names that suggest two.
void decide_id_spaces(const InputOptions& options, bool may_overlap, Layout& layout);

}  // namespace trilith
