// Gives what the Parquet decoder has read the form of all tables' cells.
#pragma once

#include "io/parquet/column_cursor.h"
#include "io/read/table/cell.h"

namespace trilith {

CellType type_of(const parquet::SchemaColumn& column);

/// `bytes` are those of a column that has no words.
Cell cell_of(const parquet::SchemaColumn& column, uint64_t word, std::string_view bytes);

void copy_cells(const parquet::SchemaColumn& column, const parquet::Cells& from,
                std::span<Cell> to);

}  // namespace trilith
