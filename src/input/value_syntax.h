// Which fields are the values of edges.
#pragma once

#include <optional>
#include <string_view>

#include "graph/row_tail.h"

namespace trilith {

/// A finite decimal number, as the tail of a forward arc.
std::optional<RowTail> parse_value(std::string_view field);
/// What is wrong with a field that is none.
std::string value_fault(std::string_view field);

}  // namespace trilith
