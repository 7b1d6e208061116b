// Turns the cells of Parquet into what the fields of a text table would give.
#pragma once

#include "graph/times.h"
#include "parquet/column_cursor.h"

namespace trilith {

/// One cell that is not null.
struct ParquetCell {
    const parquet::SchemaColumn& column;
    uint64_t word;
    std::string_view bytes;

    /// As `csv` would have it. It may lie in `room`.
    std::string_view text(std::string& room) const;
    // These give nothing for a cell that has to be read from its text.
    std::optional<RowTail> value() const;
    std::optional<Moment> time() const;
};

}  // namespace trilith
