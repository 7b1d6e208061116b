// Parses one block of an edge list. Rows of two plain ids take a fast path, and anything else goes
// through the general splitter.
#pragma once

#include "io/read/formats/reader.h"

namespace trilith {

void parse_table_rows(InputBlock& block, const Layout& layout, const InputOptions& options,
                      Batch& batch);

}  // namespace trilith
