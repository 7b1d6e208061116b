// What some thousands of rows say about each column of a table, and about each pair of columns.
#pragma once

#include <map>

#include "io/read/spelling/id_syntax.h"
#include "io/read/table/cell.h"
#include "io/read/table/column_names.h"

namespace trilith {

struct ColumnEvidence {
    /// A measure is a date, an amount, a number with a fraction or a truth value.
    enum class Kind { kEmpty, kMeasure, kInteger, kText };
    Kind kind = Kind::kEmpty;
    std::vector<uint64_t> hashes;    ///< One for each row; 0 where the cell is missing.
    std::vector<uint64_t> distinct;  ///< Ascending.
    size_t filled = 0;
    /// Equal cells stand together, as they do in the column that a table is sorted by.
    bool is_grouped = false;

    // Of integers.
    std::vector<int128_t> numbers;
    int128_t least = 0;
    int128_t greatest = 0;
    bool counts_rows = false;
    /// It never falls, and has repeats, as the times of a log do.
    bool ascends = false;
    /// They could all be years, or seconds or their parts since 1970.
    bool is_time = false;

    // Of text: how most cells begin and what they are made of, and their average length.
    uint64_t shape = 0;
    double length = 0;

    bool may_hold_ids() const { return kind >= Kind::kInteger; }
};

struct PairEvidence {
    size_t shared;  ///< The ids that are in both columns.
    size_t ids;     ///< Those that are in either.
    size_t loops;   ///< The rows that have the same in both.
    /// Most rows have the same in both, or each determines the other as two names of a thing do.
    bool are_copies;
    /// The first is never above the second, as with the start and the end of something.
    bool is_interval;
    /// They plainly draw on one set of ids.
    bool is_plain;
    /// They have a like range, or a like shape.
    bool are_alike;
};

class TableEvidence {
public:
    /// No more of a wide table's columns are searched for endpoints, unless their names tell.
    static constexpr size_t kMostSearched = 40;

    TableEvidence(const TableSample& sample, const MissingWords& missing);

    /// Whether it has seen all rows of the table.
    bool is_whole() const { return sample_.rows <= rows_; }
    /// A column is looked at when it is first asked for.
    const ColumnEvidence& operator[](size_t column) const;
    PairEvidence pair(Columns columns) const;
    /// Whether each id of the first pair always goes with the same one of the second.
    bool determines(Columns first, Columns second) const;

private:
    const TableSample& sample_;
    const MissingWords& missing_;
    size_t rows_;
    mutable std::map<size_t, ColumnEvidence> columns_;
};

}  // namespace trilith
