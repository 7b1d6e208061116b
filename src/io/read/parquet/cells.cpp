#include "io/read/parquet/cells.h"

#include "graph/times.h"

namespace trilith {
namespace {

using parquet::Logical;

Cell decimal_of_bytes(std::string_view bytes, unsigned decimals) {
    const char sign = !bytes.empty() && (bytes[0] & 0x80) != 0 ? '\xff' : '\0';
    while (bytes.size() > sizeof(int128_t) && bytes[0] == sign &&
           (bytes[1] & 0x80) == (sign & 0x80))
        bytes.remove_prefix(1);
    if (bytes.size() > sizeof(int128_t)) return {CellType::kOther};
    uint128_t scaled = sign != 0 ? ~uint128_t{0} : 0;
    for (const char byte : bytes) scaled = scaled << 8 | static_cast<uint8_t>(byte);
    return Cell::of_wide(CellType::kDecimal, static_cast<int128_t>(scaled), decimals);
}

// Impala and Spark keep the nanoseconds of the day, and then its Julian number.
Cell date_of_int96(std::string_view bytes) {
    constexpr int64_t kJulianDayOf1970 = 2'440'588;
    const int128_t days = load<int32_t>(&bytes[8]) - kJulianDayOf1970;
    return Cell::of_wide(CellType::kDate,
                         days * kSecondsOfDay * kBillion + load<int64_t>(bytes.data()),
                         kMostDecimals);
}

}  // namespace

CellType type_of(const parquet::SchemaColumn& column) {
    switch (column.logical) {
        case Logical::kBoolean:
            return CellType::kBoolean;
        case Logical::kSigned:
            return CellType::kSigned;
        case Logical::kUnsigned:
            return CellType::kUnsigned;
        case Logical::kReal:
        case Logical::kHalf:
            return CellType::kReal;
        case Logical::kDecimal:
            return CellType::kDecimal;
        case Logical::kDate:
        case Logical::kTimestamp:
            return CellType::kDate;
        case Logical::kUuid:
            return CellType::kUuid;
        case Logical::kText:
            return CellType::kText;
        case Logical::kBinary:
            return CellType::kBinary;
        case Logical::kNull:
            return CellType::kNull;
        default:
            return CellType::kOther;
    }
}

Cell cell_of(const parquet::SchemaColumn& column, uint64_t word, std::string_view bytes) {
    if (column.width > 0 && !column.has_words() && bytes.size() != column.width &&
        column.logical != Logical::kText && column.logical != Logical::kBinary)
        parquet::fail_damage("a cell has the wrong width");
    const auto whole = static_cast<int64_t>(word);
    switch (column.logical) {
        case Logical::kBoolean:
            return {CellType::kBoolean, 0, word & 1};
        case Logical::kReal:
            return column.width == sizeof(float)
                       ? Cell::of_real(std::bit_cast<float>(low_half(word)),
                                       std::numeric_limits<float>::digits)
                       : Cell::of_real(std::bit_cast<double>(word));
        case Logical::kHalf:
            return Cell::of_half(load<uint16_t>(bytes.data()));
        case Logical::kDecimal:
            return column.has_words() ? Cell::of_wide(CellType::kDecimal, whole, column.decimals)
                                      : decimal_of_bytes(bytes, column.decimals);
        case Logical::kDate:
            return Cell::of_wide(CellType::kDate, int128_t{whole} * kSecondsOfDay, 0);
        case Logical::kTimestamp:
            return column.has_words() ? Cell::of_wide(CellType::kDate, whole, column.decimals)
                                      : date_of_int96(bytes);
        default:
            return column.has_words() ? Cell{type_of(column), 0, word}
                                      : Cell::of_bytes(type_of(column), bytes);
    }
}

void copy_cells(const parquet::SchemaColumn& column, const parquet::Cells& from,
                std::span<Cell> to) {
    const auto copy = [&](const auto& cell_at) {
        for (size_t i = 0; i < to.size(); ++i) to[i] = from.is_null(i) ? Cell() : cell_at(i);
    };
    if (column.is_integer()) {
        copy([&, type = type_of(column)](size_t i) { return Cell{type, 0, from.words[i]}; });
    } else if (column.logical == Logical::kText) {
        copy([&](size_t i) { return Cell::of_bytes(CellType::kText, from.bytes[i]); });
    } else if (column.has_words() &&
               (column.logical == Logical::kDecimal || column.logical == Logical::kTimestamp)) {
        copy([&, type = type_of(column)](size_t i) {
            return Cell::of_wide(type, static_cast<int64_t>(from.words[i]), column.decimals);
        });
    } else if (column.has_words()) {
        copy([&](size_t i) { return cell_of(column, from.words[i], ""); });
    } else {
        copy([&](size_t i) { return cell_of(column, 0, from.bytes[i]); });
    }
}

}  // namespace trilith
