// What some thousands of rows say about each column of a table, and about each pair of columns.
#pragma once

#include "input/layout/layout.h"

namespace trilith {

struct ColumnEvidence {
    enum class Kind { kEmpty, kInteger, kReal, kDate, kText };
    Kind kind = Kind::kEmpty;
    std::vector<uint64_t> values;    ///< A hash for each row; 0 where the field is missing.
    std::vector<uint64_t> distinct;  ///< Ascending.
    size_t filled = 0;
    /// Of integers.
    std::vector<double> numbers;
    double least = 0;
    double greatest = 0;
    bool counts_rows = false;
    bool is_time = false;
    /// It never falls, and has repeats, as the times of a log do.
    bool ascends = false;
    /// Equal values stand together, as they do in the column that a file is sorted by.
    bool is_grouped = false;
    /// Of text: how most values begin and what they are made of, and their average length.
    uint64_t shape = 0;
    double length = 0;
};

struct PairEvidence {
    Columns columns;
    size_t shared;  ///< The values that are in both.
    size_t values;  ///< Those that are in either.
    /// `shared` as a part of `values`, and of the values of the column that has fewer.
    double overlap;
    double containment;
    /// The parts of the rows whose two fields are equal, and whose pair has not come before.
    double equal_rows;
    double new_pairs;
    /// Whether both hold the same sort of value: integers of like size, or text of like shape.
    bool are_alike;
    /// Each determines the other, as two names of one thing do.
    bool are_one_to_one;
    /// The first is never above the second, as with the start and the end of something.
    bool is_interval;
    /// It is also never far below.
    bool is_short_interval;
};

class TableEvidence {
public:
    /// `text` begins at the first row of data.
    TableEvidence(const Sample& sample, const Dialect& dialect, std::span<const std::string> header,
                  size_t width);

    size_t rows() const { return rows_; }
    /// Whether those are all the rows of the input.
    bool is_whole() const { return is_whole_; }
    /// The columns that were looked at, which are not all of a very wide table.
    size_t width() const { return columns_.size(); }
    const ColumnEvidence& operator[](size_t column) const { return columns_[column]; }
    PairEvidence pair(Columns columns) const;

    /// How many different numbers of fields the rows have.
    size_t row_lengths() const { return row_lengths_; }
    /// The part of the fields from `first` on that are also values of the two `ids` columns.
    double share_of_ids_from(size_t first, Columns ids) const;

private:
    std::vector<ColumnEvidence> columns_;
    size_t rows_ = 0;
    size_t row_lengths_ = 0;
    bool is_whole_;
};

}  // namespace trilith
