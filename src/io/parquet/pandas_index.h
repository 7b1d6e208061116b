// The index of the pandas frame that a Parquet file was written from.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "runtime/types.h"

namespace trilith::parquet {

/// An index that no column holds. That of row i is start + i * step, which does not overflow.
struct RangeIndex {
    std::string name;
    int64_t start = 0;
    int64_t step = 1;
};

struct PandasIndex {
    std::vector<std::string> columns;
    std::optional<RangeIndex> range;  ///< Only one that has a name.
};

/// `json` is the value of the footer's key "pandas", or its start. Programs copy that value to
/// files that it no longer describes, so what is malformed or has other `rows` gives no index.
PandasIndex pandas_index_in(std::string_view json, uint64_t rows);

}  // namespace trilith::parquet
