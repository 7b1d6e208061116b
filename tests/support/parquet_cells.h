// Decodes a column chunk into plain values, for tests and fuzzers to compare.
#pragma once

#include "io/parquet/column_cursor.h"

namespace trilith::test {

/// A cell is its plain bytes, without a length.
using PlainCells = std::vector<std::optional<std::string>>;

inline void spill_every_page(parquet::ColumnCursor& cursor) {
    while (cursor.worth_of_spilling() > 0) cursor.spill();
    // Data pages that are too small to be worth it.
    cursor.spill();
}

inline PlainCells plain_cells_of(parquet::ColumnCursor& cursor, const parquet::SchemaColumn& column,
                                 uint64_t rows) {
    const auto packed = Buffer<char>::prepaid(cursor.packed_bytes());
    parquet::Cells cells{};
    PlainCells all;
    while (all.size() < rows) {
        // An odd number, since other columns may cut a batch anywhere.
        const size_t count = std::min({cursor.available(packed), rows - all.size(), size_t{501}});
        cursor.read(count, cells);
        for (size_t i = 0; i < count; ++i) {
            all.emplace_back();
            if (cells.is_null(i)) continue;
            all.back() = column.has_words()
                             ? bytes_of(cells.words[i]).substr(0, column.width)
                             : cells.bytes[i].substr(0, parquet::Cells::kLongestWhole);
        }
    }
    return all;
}

}  // namespace trilith::test
