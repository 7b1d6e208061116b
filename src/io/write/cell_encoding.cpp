#include "io/write/cell_encoding.h"

#include <fmt/format.h>

#include <cmath>

#include "io/read/table/cell_records.h"
#include "io/write/raw_rows.h"

namespace trilith {
namespace {

void append_rising(std::string& row, uint64_t word) { row += bytes_of(__builtin_bswap64(word)); }
uint64_t take_rising(std::string_view& row) { return __builtin_bswap64(take_value<uint64_t>(row)); }

void spell_exact(std::string& row, int128_t scaled, unsigned decimals, const Format& format) {
    // A spreadsheet keeps 15 digits of a number.
    constexpr size_t kDigitsOfSpreadsheet = 15;
    std::array<char, 48> digits;
    const uint128_t size =
        scaled < 0 ? 0 - static_cast<uint128_t>(scaled) : static_cast<uint128_t>(scaled);
    const char* end = size <= UINT64_MAX ? spell_decimal(digits.data(), static_cast<uint64_t>(size))
                                         : fmt::format_to(digits.data(), "{}", size);
    const std::string_view all(digits.data(), end);
    if (all.size() > kDigitsOfSpreadsheet && format.name == kExcel.name) row += '\'';
    if (scaled < 0) row += '-';
    const size_t whole = less(all.size(), decimals);
    row += whole > 0 ? all.substr(0, whole) : "0";
    if (decimals > 0)
        row.append(1, '.').append(less(decimals, all.size()), '0').append(all.substr(whole));
}

}  // namespace

void encode_cell(std::string& row, const Cell& cell, const Field& field) {
    row += static_cast<char>(cell.type);
    if (cell.type == CellType::kText) {
        if (cell.bytes().find('\0') != std::string_view::npos)
            fail_damaged("input", "some text holds a zero byte");
        row.append(1, static_cast<char>(cell.scale)).append(cell.bytes()).append(1, '\0');
    } else if (cell.type == CellType::kDecimal || cell.type == CellType::kDate) {
        const int128_t scaled = scaled_to(field.decimals, cell);
        append_rising(row, code_of_signed(static_cast<int64_t>(scaled >> 64)));
        append_rising(row, static_cast<uint64_t>(scaled));
        row += static_cast<char>(cell.scale);
    } else if (cell.type != CellType::kNull) {
        append_rising(row, cell.type == CellType::kReal     ? code_of_real(cell.real())
                           : cell.type == CellType::kSigned ? cell.word ^ kTopBit
                                                            : cell.word);
    }
}

Cell decode_cell(std::string_view& row, const Field& field) {
    const auto type = take_value<CellType>(row);
    if (type == CellType::kNull) return {};
    if (type == CellType::kText) {
        row.remove_prefix(1);
        return Cell::of_bytes(type, take_name(row));
    }
    const uint64_t word = take_rising(row);
    if (type == CellType::kReal) return Cell::of_real(real_of_code(word));
    if (type < CellType::kReal) return {type, 0, type == CellType::kSigned ? word ^ kTopBit : word};
    const int128_t scaled = int128_t{signed_of_code(word)} << 64 | take_rising(row);
    const unsigned scale = take_value<uint8_t>(row);
    return Cell::of_wide(
        type, scale == field.decimals ? scaled : scaled / kWidePowers[field.decimals - scale],
        scale);
}

void spell_cell(std::string& row, const Cell& cell, const Field& field, const Format& format) {
    std::array<char, kMaxLabelBytes> room;
    char* start = room.data();
    const std::string_view quote = format.figures.quote;
    if (cell.type == CellType::kNull) {
        row += format.figures.absent;
    } else if (cell.type == CellType::kText) {
        if (cell.word > kMaxNameBytes) fail_damaged("input", "a kept cell is too long");
        row.append(start, format.text(start, cell.bytes()));
    } else if (cell.type == CellType::kBoolean) {
        row += cell.word != 0 ? "true" : "false";
    } else if (cell.type == CellType::kReal) {
        const std::string_view around = std::isfinite(cell.real()) ? "" : quote;
        row.append(around).append(start, spell_real(start, cell.real())).append(around);
    } else if (cell.type == CellType::kDate) {
        RowTail tail;
        set_time(tail, {scaled_to(kMostDecimals, cell), true});
        char* end = spell_time(start, tail.time, {decimals_of(tail), true});
        row.append(quote)
            .append(start, field.type == Field::Type::kDay ? std::find(start, end, 'T') : end)
            .append(quote);
    } else if (field.type == Field::Type::kTime) {
        row.append(start, spell_time(start, static_cast<int64_t>(cell.word), {cell.scale}));
    } else if (cell.type == CellType::kDecimal) {
        spell_exact(row, cell.wide(), cell.scale, format);
    } else {
        spell_exact(row,
                    cell.type == CellType::kSigned ? int128_t{static_cast<int64_t>(cell.word)}
                                                   : int128_t{cell.word},
                    0, format);
    }
}

void store_cell(char* to, const Cell& cell, const Field& field) {
    const bool is_scaled = cell.type == CellType::kDecimal || cell.type == CellType::kDate;
    const int128_t scaled = is_scaled ? scaled_to(field.decimals, cell) : 0;
    if (field.type == Field::Type::kText) {
        store(to, cell.text());
    } else if (field.type == Field::Type::kDecimal) {
        store(to, scaled);
    } else if (scaled != static_cast<int64_t>(scaled)) {
        throw InputError(
            fmt::format("in the column {}, {} does not fit 64 bits beside dates with {} decimals; "
                        "round those, or write text",
                        excerpt(field.name), shown(cell), field.decimals));
    } else {
        store(to, !is_scaled ? static_cast<int64_t>(cell.word)
                             : static_cast<int64_t>(scaled) /
                                   (field.type == Field::Type::kDay ? kSecondsOfDay : 1));
    }
}

}  // namespace trilith
