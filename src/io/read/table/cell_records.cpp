#include "io/read/table/cell_records.h"

#include <fmt/format.h>

#include "graph/value_codes.h"
#include "runtime/errors.h"

namespace trilith {
namespace {

// A stored cell begins with its CellType and these.
constexpr unsigned kIsWide = 64;
constexpr unsigned kHasSpelling = 128;

enum SeenKind : uint16_t {
    kSeenText = 1 << 0,
    kSeenNumber = 1 << 1,
    kSeenBoolean = 1 << 2,
    kSeenDate = 1 << 3,
    kSeenFamilies = (1 << 4) - 1,
    kSeenNegative = 1 << 4,
    kSeenHuge = 1 << 5,
    kSeenDecimal = 1 << 6,
    kSeenReal = 1 << 7,
    kSeenTimeOfDay = 1 << 8,
    kSeenUnspelt = 1 << 9,  // It was no text, and so cannot be read as text.
    kSeenNa = 1 << 10,
    kSeenTwoCapitals = 1 << 11,
};

CellTally tally_of(const Cell& cell) {
    const auto seen = [](unsigned kinds, uint8_t decimals = 0) {
        return CellTally{narrow<uint16_t>(kinds), decimals};
    };
    const auto is_capital = [](char c) { return c >= 'A' && c <= 'Z'; };
    switch (cell.type) {
        case CellType::kText:
            return seen(cell.word == 2 && std::ranges::all_of(cell.bytes(), is_capital)
                            ? kSeenText | kSeenTwoCapitals
                            : kSeenText);
        case CellType::kBoolean:
            return seen(kSeenBoolean);
        case CellType::kSigned:
            return seen(cell.word >= kTopBit ? kSeenNumber | kSeenNegative : kSeenNumber);
        case CellType::kUnsigned:
            return seen(cell.word >= kTopBit ? kSeenNumber | kSeenHuge : kSeenNumber);
        case CellType::kReal:
            return seen(kSeenNumber | kSeenReal);
        case CellType::kDecimal:
            return seen(kSeenNumber | kSeenDecimal, cell.scale);
        case CellType::kDate:
            return seen(cell.scale > 0 || static_cast<int64_t>(cell.word) % kSecondsOfDay != 0
                            ? kSeenDate | kSeenTimeOfDay
                            : kSeenDate,
                        cell.scale);
        default:
            return {};
    }
}

void put_text(std::string& record, std::string_view text) {
    record.append(bytes_of(narrow<uint16_t>(text.size()))).append(text);
}

std::string_view take_bytes(std::string_view& record, size_t count) {
    if (count > record.size()) fail_damaged("input", "a kept cell is cut short");
    const std::string_view bytes = record.substr(0, count);
    record.remove_prefix(count);
    return bytes;
}
template <class T>
T take_plain(std::string_view& record) {
    return load<T>(take_bytes(record, sizeof(T)).data());
}
Cell take_text(std::string_view& record) {
    return Cell::of_bytes(CellType::kText, take_bytes(record, take_plain<uint16_t>(record)));
}

Cell take_cell(std::string_view& record) {
    const unsigned tag = take_plain<uint8_t>(record);
    const auto type = static_cast<CellType>(tag % kIsWide);
    if (type == CellType::kNull) return {};
    if (type == CellType::kText) return take_text(record);
    if (type < CellType::kBoolean || type > CellType::kDate)
        fail_damaged("input", "a kept cell has no type");
    if (type == CellType::kReal) return Cell::of_real(take_plain<double>(record));
    if (type < CellType::kDecimal) return {type, 0, take_plain<uint64_t>(record)};
    const unsigned scale = std::min<unsigned>(take_plain<uint8_t>(record), kMostWideDigits);
    return Cell::of_wide(
        type, (tag & kIsWide) != 0 ? take_plain<int128_t>(record) : take_plain<int64_t>(record),
        scale);
}

int128_t integer_in(const Cell& cell) {
    return cell.type == CellType::kSigned ? int128_t{static_cast<int64_t>(cell.word)}
                                          : int128_t{cell.word};
}

// A number becomes one of the wider type of its column.
Cell of_type(const Cell& cell, const KeptColumn& column) {
    using Type = Field::Type;
    const bool is_integer = cell.type == CellType::kSigned || cell.type == CellType::kUnsigned;
    const Type type = column.type;
    if (cell.type == CellType::kNull) return cell;
    if (is_integer && (type == Type::kSigned || type == Type::kUnsigned))
        return {type == Type::kSigned ? CellType::kSigned : CellType::kUnsigned, 0, cell.word};
    if (is_integer && type == Type::kDecimal)
        return Cell::of_wide(CellType::kDecimal, integer_in(cell), 0);
    if (is_number(cell.type) && type == Type::kReal) {
        const RowTail tail =
            cell.type == CellType::kReal ? RowTail{RowTail::kReal, cell.word} : value_in(cell, {});
        return Cell::of_real(real_of_code(code_of(tail, ValueKind::kReal)),
                             column.is_value ? Cell::kAsTyped : 53);
    }
    const bool fits =
        cell.type == CellType::kText      ? type == Type::kText
        : cell.type == CellType::kBoolean ? type == Type::kBoolean
        : cell.type == CellType::kDecimal
            ? type == Type::kDecimal
            : cell.type == CellType::kDate && (type == Type::kDate || type == Type::kDay);
    if (!fits || cell.scale > column.decimals)
        fail_damaged("input", "a kept cell is of another type");
    return cell;
}

}  // namespace

void settle_type(KeptColumn& column, CellTally tally) {
    using Type = Field::Type;
    const auto has = [&](unsigned kinds) { return (tally.kinds & kinds) == kinds; };
    const unsigned families = tally.kinds & kSeenFamilies;
    const bool needs_65_bits = has(kSeenNegative | kSeenHuge);
    column.decimals = 0;
    if (families == kSeenNumber) {
        column.type = has(kSeenReal) || (needs_65_bits && column.is_value) ? Type::kReal
                      : has(kSeenDecimal) || needs_65_bits                 ? Type::kDecimal
                      : has(kSeenHuge)                                     ? Type::kUnsigned
                                                                           : Type::kSigned;
        if (column.type == Type::kDecimal) column.decimals = tally.decimals;
    } else if (families == kSeenDate) {
        column.type = has(kSeenTimeOfDay) ? Type::kDate : Type::kDay;
        column.decimals = narrow<unsigned>(round_up(tally.decimals, 3));
    } else {
        column.type = families == kSeenBoolean ? Type::kBoolean
                      : column.is_value        ? Type::kSigned
                                               : Type::kText;
    }
    if (column.type != Type::kText) return;
    if (has(kSeenUnspelt))
        throw InputError(
            fmt::format("the column {} has cells of several types; give it one type in all inputs",
                        excerpt(column.name)));
    if (has(kSeenNa | kSeenTwoCapitals))
        throw InputError(
            fmt::format("in the column {}, NA may be a code like the others or stand for no value; "
                        "give --missing none if it is a code, or --missing NA if not",
                        excerpt(column.name)));
}

void put_cell(std::string& record, const Cell& cell) {
    const bool has_scale = cell.type == CellType::kDecimal || cell.type == CellType::kDate;
    const bool is_wide = has_scale && cell.wide() != static_cast<int64_t>(cell.word);
    record += static_cast<char>(static_cast<unsigned>(cell.type) | (is_wide ? kIsWide : 0));
    if (cell.type == CellType::kNull) return;
    if (cell.type == CellType::kText) return put_text(record, cell.bytes());
    if (has_scale) record += static_cast<char>(cell.scale);
    record += bytes_of(cell.word);
    if (is_wide) record += bytes_of(cell.high);
}

Cell take_cell_of(std::string_view& record, const KeptColumn& column) {
    if (record.empty()) return {};
    const bool has_spelling = (static_cast<uint8_t>(record[0]) & kHasSpelling) != 0;
    const Cell cell = take_cell(record);
    const Cell spelling = has_spelling ? take_text(record) : Cell();
    return has_spelling && column.type == Field::Type::kText ? spelling : of_type(cell, column);
}

void cells_of_record(std::string_view record, std::span<const KeptColumn> columns, Cell* cells) {
    for (const KeptColumn& column : columns) *cells++ = take_cell_of(record, column);
}

CellType cell_type_of(Field::Type type) {
    using enum CellType;
    constexpr std::array kByFieldType = {kUnsigned, kSigned, kReal,    kText,   kDecimal,
                                         kDate,     kDate,   kBoolean, kDecimal};
    return kByFieldType[static_cast<size_t>(type)];
}

Cell cell_of_code(uint64_t code, ValueKind kind) {
    return kind == ValueKind::kReal ? Cell::of_real(real_of_code(code), Cell::kAsTyped)
                                    : Cell::of_value(value_of(code, kind));
}

Cell cell_of_time(int64_t ticks, const TimeScale& scale) {
    return Cell::of_wide(scale.are_dates ? CellType::kDate : CellType::kDecimal, ticks,
                         scale.decimals);
}

int128_t scaled_to(unsigned decimals, const Cell& cell) {
    int128_t scaled = cell.wide();
    if ((decimals != cell.scale &&
         __builtin_mul_overflow(scaled, kWidePowers.at(decimals - cell.scale), &scaled)) ||
        scaled >= kWidePowers.back() || scaled <= -kWidePowers.back())
        throw InputError(fmt::format(
            "with the {} decimals of its column, {} has more than 38 digits; round that column",
            decimals, shown(cell)));
    return scaled;
}

void RecordBatch::begin() {
    bytes_.resize(bytes().size());
    open_.clear();
    text_bytes_ = 0;
}

void RecordBatch::add(const Cell& given, const ColumnStyle& style, const MissingWords& missing) {
    if (given.type == CellType::kBare && missing.has(given.bytes())) {
        open_.push_back({given.bytes() == "NA" ? uint16_t{kSeenNa} : uint16_t{0}});
        return put_cell(bytes_, {});
    }
    const bool is_known_as_text =
        open_.size() < tallies_.size() && (tallies_[open_.size()].kinds & kSeenText) != 0;
    Cell cell = is_spelt(given.type) && is_known_as_text
                    ? Cell::of_bytes(CellType::kText, given.bytes())
                    : typed(given, style);
    if (cell.type == CellType::kBinary || cell.type == CellType::kUuid ||
        cell.type == CellType::kOther)
        cell = Cell::of_bytes(CellType::kText, name_in(cell, room_));
    if (cell.type == CellType::kReal) cell = Cell::of_real(real_in(cell));
    if (cell.type == CellType::kDate) time_in(cell, {});
    const bool has_spelling = is_spelt(given.type) && cell.type != CellType::kText;
    const std::string_view text = has_spelling ? given.bytes() : cell.text();
    if ((text_bytes_ += text.size()) > kMaxNameBytes)
        throw RowFault{
            "the kept cells of the row have more than 4 KiB of text; keep fewer columns, or "
            "shorten it",
            RowFault::kDoubt};
    if (text.find('\0') != text.npos)
        throw RowFault{"a kept cell holds a zero byte; repair the row"};
    if (!is_utf8(text)) throw encoding_fault(given);

    CellTally& tally = open_.emplace_back(tally_of(cell));
    if (!is_text(given.type) && !is_text(cell.type) && cell.type != CellType::kNull)
        tally.kinds |= kSeenUnspelt;
    if (cell.type == CellType::kDate && contains(text, ":")) tally.kinds |= kSeenTimeOfDay;
    const size_t tag = bytes_.size();
    put_cell(bytes_, cell);
    if (!has_spelling) return;
    bytes_[tag] = static_cast<char>(static_cast<uint8_t>(bytes_[tag]) | kHasSpelling);
    put_text(bytes_, text);
}

void RecordBatch::end() {
    ends_.push_back(narrow(bytes_.size()));
    tallies_.resize(open_.size());
    for (size_t i = 0; i < open_.size(); ++i) tallies_[i].add(open_[i]);
}

void RecordBatch::clear() {
    bytes_.clear();
    ends_.clear();
}

uint64_t RecordCollector::add(const RecordBatch& batch) {
    tallies_.resize(std::max(tallies_.size(), batch.tallies().size()));
    for (size_t i = 0; i < batch.tallies().size(); ++i) tallies_[i].add(batch.tallies()[i]);
    writer_.append(batch.bytes(), batch.ends());
    return writer_.size() - batch.ends().size();
}

}  // namespace trilith
