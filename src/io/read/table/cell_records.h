// The cells of kept columns as records. A column's type is known only once all its cells have been
// read, so a cell of text that looks like a number or a date is stored as both.
#pragma once

#include "graph/kept_cells.h"
#include "graph/value_codes.h"
#include "io/read/table/cell_reading.h"
#include "io/read/table/cell_tally.h"

namespace trilith {

/// Gives the column the type that holds all its cells. Throws an InputError if none does.
void settle_type(KeptColumn& column, const CellTally& tally);
/// For a column with an odd cell: its name, why it is text, and what to do.
std::string fault_of_mixed(const KeptColumn& column);
/// Of the cells that could be kept.
CellTally tally_of_sample(std::span<const Cell> cells, const ColumnStyle& style,
                          const MissingWords& missing);

/// Appends a cell of any type but kBare, kQuoted and kOther.
void put_cell(std::string& record, const Cell& cell);
/// Takes one off the front of `record`, and gives it the column's type. It is null at the end.
Cell take_cell_of(std::string_view& record, const KeptColumn& column);
/// The same for each of `columns`.
void cells_of_record(std::string_view record, std::span<const KeptColumn> columns, Cell* cells);

/// What the cells of a column of that type are.
CellType cell_type_of(Field::Type type);
/// These two give a stored value and a stored time as conditions take them.
Cell cell_of_code(uint64_t code, ValueKind kind);
Cell cell_of_time(int64_t ticks, const TimeScale& scale);
/// A decimal or a date times 10^decimals, which are no fewer than its own. Throws an InputError if
/// that has more than 38 digits.
int128_t scaled_to(unsigned decimals, const Cell& cell);

/// The records of some rows.
class RecordBatch {
public:
    /// Begins a record. The one before is forgotten unless it was ended.
    void begin();
    /// Throws a RowFault for a cell that cannot be kept.
    void add(const Cell& given, const ColumnStyle& style, const MissingWords& missing);
    void end();
    /// What it knows of the columns stays.
    void clear();

    bool is_full() const { return bytes_.size() > 32 * kKiB; }
    std::string_view bytes() const { return {bytes_.data(), ends_.empty() ? 0 : ends_.back()}; }
    std::span<const uint32_t> ends() const { return ends_; }
    std::span<const CellTally> tallies() const { return tallies_; }

private:
    std::string bytes_;
    std::vector<uint32_t> ends_;
    std::vector<CellTally> tallies_;
    // Of the record that has been begun.
    std::vector<CellTally> open_;
    size_t text_bytes_ = 0;
    std::string room_;
};

/// All records of a table.
struct ReadRecords {
    Records records;
    std::vector<CellTally> tallies;
};

class RecordCollector {
public:
    explicit RecordCollector(Pages& pages) : writer_(pages) {}

    /// Returns the number of the batch's first record.
    uint64_t add(const RecordBatch& batch);
    /// Samples give the type of a column of which no cell is kept.
    void expect(std::span<const CellTally> sampled);
    ReadRecords finish();

private:
    RecordWriter writer_;
    std::vector<CellTally> tallies_;
    std::vector<CellTally> sampled_;
};

}  // namespace trilith
