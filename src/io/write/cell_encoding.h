// The form in which rows of cells reach the sorter and the library's callbacks. Their bytes compare
// as the rows do, with empty cells first. Text goes by its cell's `scale` before its bytes, so that
// the types of triangles keep their order.
#pragma once

#include "io/read/table/cell.h"
#include "io/write/format.h"
#include "trilith/rows.h"

namespace trilith {

void encode_cell(std::string& row, const Cell& cell, const Field& field);
/// Takes it off the front of `row`.
Cell decode_cell(std::string_view& row, const Field& field);

/// Appends it as a format of text has it. Numeric ids are spelt otherwise.
void spell_cell(std::string& row, const Cell& cell, const Field& field, const Format& format);

/// Writes it as a RowBatch has it.
void store_cell(char* to, const Cell& cell, const Field& field);

}  // namespace trilith
