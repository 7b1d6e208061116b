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
    kSeenLong = 1 << 12,  // A double would lose digits of it.
    kSeenSignOrWord = 1 << 13,
};

// Among numbers these stand for no value, but among words they are words.
bool may_be_meant(std::string_view missing_word) {
    return is_among(missing_word, "None nil undefined ? - -- --- – — . ... …");
}

// Numbers and dates in any spelling, whether or not it can be read.
bool looks_like_figure(std::string_view text) {
    const auto is_letter = [](char c) { return (c | 32) >= 'a' && (c | 32) <= 'z'; };
    return !is_letter(text[0]) && std::ranges::any_of(text, is_digit) &&
           std::ranges::none_of(text, [&](char c) {
               return is_letter(c) && !contains("eETZ", {&c, 1});
           });
}

bool is_too_long_for_double(const Cell& cell) {
    constexpr int128_t kExactUpTo = int128_t{1} << 53;
    const int128_t digits = cell.is_integer()                 ? cell.integer()
                            : cell.type == CellType::kDecimal ? cell.wide()
                                                              : 0;
    // Programs print a double with up to 17 digits.
    const int128_t most =
        cell.type == CellType::kDecimal && cell.scale > 0 ? kWidePowers[17] : kExactUpTo;
    return digits > most || digits < -most;
}

void add_tallies(std::vector<CellTally>& to, std::span<const CellTally> more) {
    to.resize(std::max(to.size(), more.size()));
    for (size_t i = 0; i < more.size(); ++i) to[i].add(more[i]);
}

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

// A number becomes one of the wider type of its column.
Cell of_type(const Cell& cell, const KeptColumn& column) {
    using Type = Field::Type;
    const Type type = column.type;
    if (cell.type == CellType::kNull) return cell;
    if (cell.is_integer() && (type == Type::kSigned || type == Type::kUnsigned))
        return {type == Type::kSigned ? CellType::kSigned : CellType::kUnsigned, 0, cell.word};
    if (cell.is_integer() && type == Type::kDecimal)
        return Cell::of_wide(CellType::kDecimal, cell.integer(), 0);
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

void CellTally::add(const CellTally& other) {
    if (!other.odd_cell.empty() && (odd_cell.empty() || other.odd_cell < odd_cell))
        odd_cell = other.odd_cell;
    kinds |= other.kinds;
    decimals = std::max(decimals, other.decimals);
    lead_of_figures += other.lead_of_figures;
}

CellTally tally_of_sample(std::span<const Cell> cells, const ColumnStyle& style,
                          const MissingWords& missing) {
    RecordBatch batch;
    for (const Cell& cell : cells) {
        try {
            batch.begin();
            batch.add(cell, style, missing);
            batch.end();
            batch.clear();
        } catch (const RowFault&) {
            // Its row is refused when it is read, unless a condition leaves it out.
        }
    }
    return batch.tallies().empty() ? CellTally() : batch.tallies()[0];
}

void settle_type(KeptColumn& column, const CellTally& tally) {
    using Type = Field::Type;
    const auto has = [&](unsigned kinds) { return (tally.kinds & kinds) == kinds; };
    const unsigned families = tally.kinds & kSeenFamilies;
    const bool needs_65_bits = has(kSeenNegative | kSeenHuge);
    column.decimals = 0;
    column.is_empty = families == 0 && !has(kSeenSignOrWord);
    if (families == kSeenNumber && (column.is_value || !has(kSeenReal | kSeenLong))) {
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
    if (tally.lead_of_figures > 0) column.odd_cell = tally.odd_cell;
    if (has(kSeenUnspelt) && families == kSeenNumber)
        throw InputError(
            fmt::format("the column {} has both floats and numbers that a float cannot hold, such "
                        "as {}; give it one type",
                        excerpt(column.name), excerpt(tally.odd_cell)));
    if (has(kSeenUnspelt))
        throw InputError(
            fmt::format("the column {} has cells of several types; give it one type in all inputs",
                        excerpt(column.name)));
    if (has(kSeenNa | kSeenTwoCapitals))
        throw InputError(
            fmt::format("in the column {}, NA may be a code like the others or stand for no value; "
                        "give {} if it is a code, or {} if not",
                        excerpt(column.name), option("missing", "none"), option("missing", "NA")));
}

std::string fault_of_mixed(const KeptColumn& column) {
    return fmt::format(
        "{}, which is text because of cells such as {}; {}", excerpt(column.name),
        excerpt(column.odd_cell),
        looks_like_date(column.odd_cell)
            ? fmt::format("give the {} of its dates", option("time-format"))
            : fmt::format("repair those, or list them in {} if they stand for no value",
                          option("missing")));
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
        const bool is_kept = missing.are_usual() && may_be_meant(given.bytes());
        open_.push_back({narrow<uint16_t>(is_kept                 ? kSeenSignOrWord
                                          : given.bytes() == "NA" ? kSeenNa
                                                                  : 0)});
        bytes_ += static_cast<char>(static_cast<unsigned>(CellType::kNull) |
                                    (is_kept ? kHasSpelling : 0));
        if (is_kept) put_text(bytes_, given.bytes());
        return;
    }
    if (given.type == CellType::kOther)
        throw RowFault{
            fmt::format("a kept column has {}; convert it, or leave it out", shown(given)),
            RowFault::kDoubt};
    const bool is_known_as_text =
        open_.size() < tallies_.size() && (tallies_[open_.size()].kinds & kSeenText) != 0;
    const bool is_word = is_spelt(given.type) && !looks_like_figure(given.bytes());
    Cell cell = is_word && is_known_as_text ? Cell::of_bytes(CellType::kText, given.bytes())
                                            : typed(given, style);
    if (cell.type == CellType::kBinary || cell.type == CellType::kUuid)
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
    if (is_spelt(given.type)) tally.lead_of_figures = is_word ? -1 : 1;
    if (is_too_long_for_double(cell)) tally.kinds |= kSeenLong;
    if (is_word || (tally.kinds & (kSeenText | kSeenLong)) != 0) {
        const std::string_view odd = text.empty() ? name_in(given, room_) : text;
        const std::string_view least = open_.size() <= tallies_.size()
                                           ? std::string_view(tallies_[open_.size() - 1].odd_cell)
                                           : "";
        if (least.empty() || odd < least) tally.odd_cell = odd;
    }
    const size_t tag = bytes_.size();
    put_cell(bytes_, cell);
    if (!has_spelling) return;
    bytes_[tag] = static_cast<char>(static_cast<uint8_t>(bytes_[tag]) | kHasSpelling);
    put_text(bytes_, text);
}

void RecordBatch::end() {
    ends_.push_back(narrow(bytes_.size()));
    add_tallies(tallies_, open_);
}

void RecordBatch::clear() {
    bytes_.clear();
    ends_.clear();
    for (CellTally& tally : tallies_) tally.lead_of_figures = 0;
}

uint64_t RecordCollector::add(const RecordBatch& batch) {
    add_tallies(tallies_, batch.tallies());
    writer_.append(batch.bytes(), batch.ends());
    return writer_.size() - batch.ends().size();
}

void RecordCollector::expect(std::span<const CellTally> sampled) { add_tallies(sampled_, sampled); }

ReadRecords RecordCollector::finish() {
    tallies_.resize(std::max(tallies_.size(), sampled_.size()));
    for (size_t i = 0; i < sampled_.size(); ++i) {
        // Without a cell, nothing can be misread.
        constexpr unsigned kDoubts = kSeenUnspelt | kSeenNa;
        if ((tallies_[i].kinds & (kSeenFamilies | kSeenSignOrWord)) == 0)
            tallies_[i] = {narrow<uint16_t>(sampled_[i].kinds & ~kDoubts), sampled_[i].decimals};
    }
    return {writer_.finish(), tallies_};
}

}  // namespace trilith
