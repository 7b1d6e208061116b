// A Parquet input as a table: its columns, and after them the keys of its key=value folders.
#pragma once

#include <deque>

#include "input/bytes/codec_memory.h"
#include "input/input.h"
#include "input/parquet/cells.h"
#include "scratch/pages.h"

namespace trilith {

class ParquetTable {
public:
    /// An input that is no plain file is first copied to scratch space.
    ParquetTable(Input& input, CodecMemory& memory, Pages& pages);

    const parquet::Footer& footer() const { return footer_; }
    const std::vector<parquet::SchemaColumn>& columns() const { return columns_; }
    /// The share of the file that so many rows stand for, unless copying it has counted as
    /// progress.
    uint64_t bytes_of(uint64_t rows) const {
        return is_copy_ ? 0
                        : static_cast<uint64_t>(uint128_t{file_->size()} * rows /
                                                std::max<uint64_t>(footer_.rows(), 1));
    }
    /// Whether a folder gives it, and so it has one cell for all rows.
    bool is_key(size_t column) const { return column >= footer_.columns().size(); }

    /// Some columns of a row group.
    class Scan {
    public:
        /// The columns differ, and none is nested. Only the first `most_rows` are read.
        Scan(const ParquetTable& table, uint64_t place, std::vector<size_t> columns,
             uint64_t most_rows = UINT64_MAX);

        const parquet::RowGroup& group() const { return group_; }
        /// The least and the greatest text of a column, if the file says.
        std::optional<std::array<std::string, 2>> bounds_of(size_t column) const;

        /// Whether it fits the memory for decoding, if need be by spilling pages. If not, `next`
        /// names a budget.
        bool fits();
        /// Reads some more rows, and returns how many.
        size_t next();

        const parquet::Cells& cells_of(size_t column) const { return cells_[slot_of(column)]; }
        /// Null is nothing.
        std::optional<ParquetCell> cell(size_t column, size_t row) const;
        /// Null is empty.
        std::string_view text(size_t column, size_t row, std::string& room) const;

    private:
        size_t slot_of(size_t column) const {
            return narrow<size_t>(std::ranges::find(columns_, column) - columns_.begin());
        }

        const ParquetTable& table_;
        std::vector<size_t> columns_;  // Without keys.
        parquet::RowGroup group_;
        uint64_t left_;
        CodecMemory::Lease lease_;
        size_t bytes_ = 0;
        size_t packed_bytes_ = 0;
        std::vector<parquet::ColumnCursor> cursors_;
        Buffer<char> packed_;
        std::deque<parquet::Cells> cells_;  // In one block, malloc would map them for each scan.
    };

private:
    void add_keys(std::string_view path);

    CodecMemory& memory_;
    Pages& scratch_;
    bool is_copy_;
    std::shared_ptr<const Storage> file_;
    parquet::Footer footer_;
    std::vector<parquet::SchemaColumn> columns_;
    std::vector<std::string> keys_;
};

}  // namespace trilith
