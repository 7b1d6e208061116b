#include "input/parquet/table.h"

#include "base/text.h"
#include "input/open_input.h"
#include "parquet/small_file.h"

namespace trilith {
namespace {

std::string without_percent_codes(std::string_view text) {
    std::string plain;
    for (size_t i = 0; i < text.size(); ++i) {
        uint8_t code = 0;
        const bool is_code =
            text[i] == '%' && i + 2 < text.size() &&
            std::from_chars(&text[i + 1], &text[i + 2] + 1, code, 16).ptr == &text[i + 2] + 1;
        plain += is_code ? static_cast<char>(code) : text[i];
        i += is_code ? 2 : 0;
    }
    return plain;
}

}  // namespace

ParquetTable::ParquetTable(Input& input, CodecMemory& memory, Pages& pages)
    : memory_(memory),
      scratch_(pages),
      is_copy_(!input.file),
      file_(parquet::held_if_small(bytes_at_any_offset(input, pages).storage)),
      footer_(*file_),
      columns_(footer_.columns()) {
    for (parquet::SchemaColumn& column : columns_) {
        using enum parquet::Logical;
        if (column.logical == kBinary || column.logical == kNull) column.logical = kText;
        if (column.logical == kTimeOfDay) column.logical = kDecimal;
        if (column.logical == kOpaque) column.logical = kNested;
    }
    add_keys(input.path);
    add_keys(input.member);
}

void ParquetTable::add_keys(std::string_view path) {
    for (const std::string_view folder : split(path.substr(0, path.rfind('/') + 1), "/")) {
        const size_t at = folder.find('=');
        const std::string name = without_percent_codes(folder.substr(0, at));
        if (at == folder.npos ||
            std::ranges::count(columns_, name, &parquet::SchemaColumn::name) > 0)
            continue;
        columns_.push_back({name, parquet::Logical::kText});
        const std::string_view key = folder.substr(at + 1);
        keys_.push_back(key == "__HIVE_DEFAULT_PARTITION__" ? "" : without_percent_codes(key));
    }
}

ParquetTable::Scan::Scan(const ParquetTable& table, uint64_t place, std::vector<size_t> columns,
                         uint64_t most_rows)
    : table_(table), columns_(std::move(columns)), lease_(table.memory_) {
    std::erase_if(columns_, [&](size_t column) { return table.is_key(column); });
    group_ = table.footer_.row_group(place, columns_);
    left_ = std::min(group_.rows, most_rows);
}

std::optional<std::array<std::string, 2>> ParquetTable::Scan::bounds_of(size_t column) const {
    std::string room;
    if (table_.is_key(column))
        return std::array{std::string(text(column, 0, room)), std::string(text(column, 0, room))};
    auto bounds = group_.chunks[slot_of(column)].bounds;
    if (!bounds) return std::nullopt;
    const parquet::SchemaColumn& schema = table_.columns_[column];
    for (std::string& bound : *bounds)
        bound = std::string(ParquetCell{schema, word_of(schema, bound), bound}.text(room));
    return bounds;
}

bool ParquetTable::Scan::fits() {
    using parquet::ColumnCursor;
    cursors_.reserve(columns_.size());
    for (size_t i = cursors_.size(); i < columns_.size(); ++i)
        cursors_.emplace_back(*table_.file_, table_.scratch_, table_.columns_[columns_[i]],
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
        cells_.resize(columns_.size());
    }
    table_.memory_.monitor().check_stop();
    size_t count = std::min(left_, parquet::Cells::kMost);
    for (auto& cursor : cursors_) count = std::min(count, cursor.available(packed_));
    for (size_t i = 0; i < cursors_.size(); ++i) cursors_[i].read(count, cells_[i]);
    left_ -= count;
    return count;
}

std::optional<ParquetCell> ParquetTable::Scan::cell(size_t column, size_t row) const {
    const parquet::SchemaColumn& schema = table_.columns_[column];
    if (table_.is_key(column))
        return ParquetCell{schema, 0, table_.keys_[column - table_.footer_.columns().size()]};
    const parquet::Cells& cells = cells_of(column);
    if (cells.is_null(row)) return std::nullopt;
    return ParquetCell{schema, cells.words[row], cells.bytes[row]};
}

std::string_view ParquetTable::Scan::text(size_t column, size_t row, std::string& room) const {
    const auto found = cell(column, row);
    return found ? found->text(room) : "";
}

}  // namespace trilith
