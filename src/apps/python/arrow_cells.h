// Gives a column of Arrow the form of all tables' cells.
#pragma once

#include "apps/python/arrow.h"
#include "io/read/table/cell.h"

namespace trilith::python {

class ArrowColumn {
public:
    explicit ArrowColumn(const ArrowSchema& schema);

    CellType type() const { return entries_.empty() ? type_ : entries_[0].type(); }
    void fill(const ArrowArray& array, uint64_t first, std::span<Cell> to) const;

private:
    void describe_decimal();
    std::string_view bytes_at(const ArrowArray& array, size_t at) const;
    Cell decimal_at(const ArrowArray& array, size_t at) const;
    Cell cell_at(const ArrowArray& array, size_t at) const;

    std::string format_;
    CellType type_ = CellType::kOther;
    size_t width_ = 0;  // Of a cell, if that is fixed.
    unsigned decimals_ = 0;
    std::vector<ArrowColumn> entries_;  // The dictionary's, if it has one.
};

}  // namespace trilith::python
