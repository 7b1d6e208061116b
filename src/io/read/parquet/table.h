// A Parquet input as a table: the named levels of a pandas index, its other columns, and then the
// keys of its key=value folders.
#pragma once

#include <deque>

#include "io/bytes/codec_memory.h"
#include "io/read/input.h"
#include "io/read/parquet/cells.h"
#include "storage/pages.h"

namespace trilith {

/// Gives the faults of the decoder the name of their input.
template <class Action>
auto naming_faults(const Input& input, const Action& action) {
    try {
        return action();
    } catch (const parquet::Fault& fault) {
        input.fail(fault.message);
    }
}

class ParquetTable {
public:
    /// An input that is no plain file is first copied to scratch space.
    ParquetTable(Input& input, CodecMemory& memory, Pages& pages);

    const parquet::Footer& footer() const { return footer_; }
    const std::vector<std::string>& names() const { return names_; }
    CellType type_of(size_t column) const;
    /// Whether it is a key, or an index without a name.
    bool is_aside(size_t column) const;
    /// The share of the file that so many rows stand for, unless copying it has counted as
    /// progress.
    uint64_t bytes_of(uint64_t rows) const {
        return is_copy_ ? 0
                        : static_cast<uint64_t>(uint128_t{file_->size()} * rows /
                                                std::max<uint64_t>(footer_.rows(), 1));
    }

    /// Some columns of a row group.
    class Scan {
    public:
        /// None of the columns is of type kOther. Only the first `most_rows` are read.
        Scan(const ParquetTable& table, uint64_t place, uint64_t rows_before,
             std::span<const size_t> columns, uint64_t most_rows = UINT64_MAX);

        const parquet::RowGroup& group() const { return group_; }
        /// The least and the greatest cell of a column, if the file says.
        std::optional<std::array<Cell, 2>> bounds_of(size_t column) const;

        /// Whether it fits the memory for decoding, if need be by spilling pages. If not, `next`
        /// names a budget.
        bool fits();
        /// Reads some more rows, and returns how many.
        size_t next();

        /// Gives the cells of those rows.
        void fill(size_t column, std::span<Cell> to) const;

    private:
        size_t slot_of(size_t stored) const {
            return narrow<size_t>(std::ranges::find(stored_, stored) - stored_.begin());
        }

        const ParquetTable& table_;
        std::vector<size_t> stored_;  // The places of its columns in the footer.
        uint64_t next_row_;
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
    struct Column {
        std::optional<size_t> stored;  // Its place in the footer.
        std::optional<std::string> key = std::nullopt;
        // With neither, it is the range that pandas has for an index.
    };

    CodecMemory& memory_;
    Pages& scratch_;
    bool is_copy_;
    std::shared_ptr<const Storage> file_;
    parquet::Footer footer_;
    std::vector<Column> columns_;
    std::vector<std::string> names_;
};

}  // namespace trilith
