// WebGraph's BV format (Boldi and Vigna, 2004).
#pragma once

#include "input/reader.h"

namespace trilith {

/// Reads NAME.graph, given the text of NAME.properties.
void decode_webgraph(Input& input, Reading& reading, std::string_view properties);

}  // namespace trilith
