// Chooses the columns of a Parquet input as those of a text table are chosen, from a sample that is
// written as one. Only the kind of the ids follows from the schema.
#pragma once

#include "input/layout/layout.h"
#include "input/parquet/table.h"

namespace trilith {

void decide_parquet_layout(const Input& input, const ParquetTable& table,
                           const Precedent& precedent, Layout& layout);

/// Those that the layout reads, each once.
std::vector<size_t> columns_in_use(const Layout& layout);

}  // namespace trilith
