// Turns the rows of any table into edges: the one filter, and the one place that drops bad rows.
#pragma once

#include "io/read/formats/batch.h"

namespace trilith {

class RowConverter {
public:
    RowConverter(const Binding& binding, const InputOptions& options, Batch& batch,
                 Account& account)
        : binding_(binding), options_(options), batch_(batch), account_(account) {}

    /// Takes and empties them. A RowFault leaves the account at the line of its row.
    void convert(TableRows& rows);

    /// Drops a row, or else throws its fault as `convert` does.
    void reject(RowFault fault, uint64_t line);

private:
    bool add_plain_numbers(const TableRows& rows);
    void empty_missing_cells(TableRows& rows) const;
    bool is_wanted(const TableRows& rows, size_t row) const;
    void add_with_record(const TableRows& rows, size_t row);
    void set_time(const Cell& cell, const ColumnStyle& style);
    void add_row(const TableRows& rows, size_t row);

    const Binding& binding_;
    const InputOptions& options_;
    Batch& batch_;
    Account& account_;
};

}  // namespace trilith
