#include "io/read/parquet/table.h"

#include "io/bytes/folder_keys.h"
#include "io/parquet/small_file.h"
#include "io/read/open_input.h"
#include "runtime/text.h"

namespace trilith {

ParquetTable::ParquetTable(Input& input, CodecMemory& memory, Pages& pages)
    : memory_(memory),
      scratch_(pages),
      is_copy_(!input.file),
      file_(parquet::held_if_small(bytes_at_any_offset(input, pages).storage)),
      footer_(*file_) {
    const auto add = [&](size_t stored) {
        if (std::ranges::count(columns_, stored, &Column::stored) > 0) return;
        columns_.push_back({stored});
        names_.push_back(footer_.columns()[stored].name);
    };
    if (const auto& range = footer_.range_index()) {
        columns_.push_back({});
        names_.push_back(range->name);
    }
    for (const size_t stored : footer_.index_columns()) {
        if (!footer_.columns()[stored].is_unnamed_index()) add(stored);
    }
    for (size_t stored = 0; stored < footer_.columns().size(); ++stored) add(stored);
    for (auto& [name, key] : folder_keys(input.path, input.member)) {
        if (std::ranges::count(names_, name) > 0) continue;
        columns_.push_back({std::nullopt, std::move(key)});
        names_.push_back(name);
    }
}

CellType ParquetTable::type_of(size_t column) const {
    const auto& [stored, key] = columns_[column];
    if (stored) return trilith::type_of(footer_.columns()[*stored]);
    return key ? CellType::kQuoted : CellType::kSigned;
}

bool ParquetTable::is_aside(size_t column) const {
    const auto& [stored, key] = columns_[column];
    return key || (stored && footer_.columns()[*stored].is_unnamed_index());
}

ParquetTable::Scan::Scan(const ParquetTable& table, uint64_t place, uint64_t rows_before,
                         std::span<const size_t> columns, uint64_t most_rows)
    : table_(table), next_row_(rows_before), lease_(table.memory_) {
    for (const size_t column : columns) {
        const auto stored = table.columns_[column].stored;
        if (stored && slot_of(*stored) == stored_.size()) stored_.push_back(*stored);
    }
    std::ranges::sort(stored_);
    group_ = table.footer_.row_group(place, stored_);
    left_ = std::min(group_.rows, most_rows);
}

std::optional<std::array<Cell, 2>> ParquetTable::Scan::bounds_of(size_t column) const {
    const auto& [stored, key] = table_.columns_[column];
    std::array<Cell, 2> cells;
    if (key) {
        fill(column, cells);
        return cells;
    }
    if (!stored) return std::nullopt;
    const auto& bounds = group_.chunks[slot_of(*stored)].bounds;
    if (!bounds) return std::nullopt;
    const parquet::SchemaColumn& schema = table_.footer_.columns()[*stored];
    for (const size_t end : {0U, 1U})
        cells[end] = cell_of(schema, word_of(schema, (*bounds)[end]), (*bounds)[end]);
    return cells;
}

bool ParquetTable::Scan::fits() {
    using parquet::ColumnCursor;
    cursors_.reserve(stored_.size());
    for (size_t i = cursors_.size(); i < stored_.size(); ++i)
        cursors_.emplace_back(*table_.file_, table_.scratch_, table_.footer_.columns()[stored_[i]],
                              group_.chunks[i], left_, left_ < group_.rows);
    for (bytes_ = SIZE_MAX;;) {
        size_t own_bytes = 0;
        size_t codec_bytes = 0;
        packed_bytes_ = 0;
        for (const ColumnCursor& cursor : cursors_) {
            own_bytes += cursor.own_bytes();
            packed_bytes_ = std::max(packed_bytes_, cursor.packed_bytes());
            codec_bytes = std::max(codec_bytes, cursor.codec_bytes());
        }
        const size_t bytes = own_bytes + packed_bytes_ + codec_bytes;
        bytes_ = std::min(bytes_, bytes);
        if (lease_.hold_in_turn(bytes)) return true;
        const auto best = std::ranges::max_element(cursors_, {}, &ColumnCursor::worth_of_spilling);
        if (best == cursors_.end() || best->worth_of_spilling() == 0) return false;
        best->spill();
    }
}

size_t ParquetTable::Scan::next() {
    if (left_ == 0) return 0;
    if (packed_.data() == nullptr) {
        if (!fits()) lease_.fail("the columns of this Parquet file", bytes_);
        packed_ = Buffer<char>::prepaid(packed_bytes_);
        cells_.resize(stored_.size());
    }
    table_.memory_.monitor().check_stop();
    size_t count = std::min(left_, parquet::Cells::kMost);
    for (auto& cursor : cursors_) count = std::min(count, cursor.available(packed_));
    for (size_t i = 0; i < cursors_.size(); ++i) cursors_[i].read(count, cells_[i]);
    left_ -= count;
    next_row_ += count;
    return count;
}

void ParquetTable::Scan::fill(size_t column, std::span<Cell> to) const {
    const auto& [stored, key] = table_.columns_[column];
    if (stored) return copy_cells(table_.footer_.columns()[*stored], cells_[slot_of(*stored)], to);
    if (key) return std::fill(to.begin(), to.end(), Cell::of_bytes(CellType::kQuoted, *key));
    const parquet::RangeIndex& range = table_.footer_.range_index().value();
    uint64_t row = next_row_ - to.size();
    for (Cell& cell : to)
        cell = {CellType::kSigned, 0,
                static_cast<uint64_t>(range.start) + row++ * static_cast<uint64_t>(range.step)};
}

}  // namespace trilith
