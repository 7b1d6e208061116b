#include "io/read/table/column_evidence.h"

#include <unordered_map>

#include "io/read/table/cell_reading.h"

namespace trilith {
namespace {

using Kind = ColumnEvidence::Kind;

// An id that ends in digits keeps what comes before them, since that tells u1 from m1. Others keep
// only the sorts of character in them.
uint64_t shape_of(std::string_view id) {
    const std::string_view stem = id.substr(0, id.find_last_not_of("0123456789") + 1);
    if (id.size() >= 8 && id.find_first_not_of("0123456789abcdefABCDEFx-") == id.npos)
        return id.size();
    if (stem != id && std::ranges::none_of(stem, is_digit))
        return std::hash<std::string_view>()(stem);
    uint64_t sorts = 0;
    for (const char c : id.substr(0, 64))
        sorts |= is_digit(c) ? 1U : contains("@/<{", {&c, 1}) ? 2U << (c % 16) : 0U;
    return ~sorts;
}

std::optional<int128_t> integer_in(const Cell& cell) {
    if (is_spelt(cell.type)) return parse_whole(cell.bytes(), Zeros::kIgnored);
    try {
        return is_number(cell.type) ? std::optional(number_in(cell, {})) : std::nullopt;
    } catch (const RowFault&) {
        return std::nullopt;
    }
}

bool is_measure(const Cell& cell) {
    const std::string_view text = cell.text();
    if (!is_spelt(cell.type)) return cell.type >= CellType::kBoolean;
    // Long ids and telephone numbers are no amounts.
    return (looks_like_amount(text) && !all_digits(text.substr(1))) || looks_like_date(text) ||
           (text.size() <= 5 && is_among(lowercase(text), "true false"));
}

void describe_integers(ColumnEvidence& column) {
    const std::vector<int128_t>& numbers = column.numbers;
    column.least = std::ranges::min(numbers);
    column.greatest = std::ranges::max(numbers);
    const bool rises = std::ranges::is_sorted(numbers) && column.distinct.size() >= 3;
    const auto rows = int128_t{std::ssize(numbers)};
    column.ascends = rises && column.distinct.size() < numbers.size();
    // A filter may have taken rows out since they were numbered.
    column.counts_rows =
        rises && !column.ascends && (column.greatest - column.least < 2 * rows || rows >= 8);
    const auto lies_in = [&](int128_t first, int128_t last) {
        return column.least >= first && column.greatest <= last;
    };
    column.is_time = lies_in(1800, 2100);
    for (int128_t unit = 1; unit <= kBillion; unit *= 1000)
        column.is_time |= lies_in(470'000'000 * unit, 4'100'000'000 * unit);
}

ColumnEvidence evidence_of(std::span<const Cell> cells, const MissingWords& missing) {
    ColumnEvidence column;
    std::map<uint64_t, size_t> shapes;
    size_t measures = 0;
    size_t runs = 0;
    for (const Cell& cell : cells) {
        uint64_t hash = 0;
        if (cell.type == CellType::kNull ||
            (cell.type == CellType::kBare && missing.has(cell.bytes()))) {
            column.hashes.push_back(0);
            continue;
        }
        if (const auto number = integer_in(cell)) {
            hash = scramble(static_cast<uint64_t>(*number)) | 1;
            column.numbers.push_back(*number);
        } else if (is_measure(cell)) {
            hash =
                (is_text(cell.type) ? std::hash<std::string_view>()(cell.bytes()) : cell.word) | 1;
            ++measures;
        } else {
            hash = std::hash<std::string_view>()(cell.bytes()) | 1;
            column.length += static_cast<double>(cell.bytes().size());
            ++shapes[is_text(cell.type) ? shape_of(cell.bytes()) : 0];
        }
        runs += column.distinct.empty() || column.distinct.back() != hash ? 1 : 0;
        column.hashes.push_back(hash);
        column.distinct.push_back(hash);
    }
    column.filled = column.distinct.size();
    if (column.filled == 0) return column;
    std::ranges::sort(column.distinct);
    column.distinct.erase(std::unique(column.distinct.begin(), column.distinct.end()),
                          column.distinct.end());
    column.is_grouped = runs <= column.distinct.size() + column.distinct.size() / 8 &&
                        (runs + runs / 8 < column.filled || std::ranges::is_sorted(column.numbers));
    // A few odd cells are faults of their rows, and do not change what a column is.
    const size_t texts = column.filled - column.numbers.size() - measures;
    column.kind = 10 * texts > column.filled      ? Kind::kText
                  : 10 * measures > column.filled ? Kind::kMeasure
                                                  : Kind::kInteger;
    if (column.kind == Kind::kInteger) describe_integers(column);
    if (column.kind != Kind::kText) return column;
    column.length /= static_cast<double>(texts);
    column.shape =
        std::ranges::max_element(shapes, {}, [](auto& one) { return one.second; })->first;
    return column;
}

bool are_alike(const ColumnEvidence& a, const ColumnEvidence& b) {
    const auto within = [](double x, double y, double factor) {
        return std::max(x, y) + 1 <= factor * (std::min(x, y) + 1);
    };
    if (a.kind == Kind::kText) return a.shape == b.shape && within(a.length, b.length, 1.5);
    return a.least <= b.greatest && b.least <= a.greatest &&
           within(static_cast<double>(a.greatest - a.least),
                  static_cast<double>(b.greatest - b.least), 2.5);
}

// The start of a large graph has few ids twice, and few at all in a column that it is sorted by.
bool could_be_sparse_ends(const ColumnEvidence& a, const ColumnEvidence& b) {
    const auto is_varied = [](const ColumnEvidence& c) {
        return 4 * c.distinct.size() >= c.filled;
    };
    const auto is_sorted_beside = [&](const ColumnEvidence& sorted, const ColumnEvidence& other) {
        return sorted.is_grouped && sorted.distinct.size() > 1 && is_varied(other) &&
               (a.kind == Kind::kText ? a.shape == b.shape : sorted.greatest <= other.greatest);
    };
    return (is_varied(a) && is_varied(b) && are_alike(a, b)) ||
           (!is_varied(a) && is_sorted_beside(a, b)) || (!is_varied(b) && is_sorted_beside(b, a));
}

}  // namespace

TableEvidence::TableEvidence(const TableSample& sample, const MissingWords& missing)
    : sample_(sample), missing_(missing) {
    // This bounds the memory that a wide table takes.
    constexpr size_t kMostCells = 32 * kKiB;
    rows_ = std::min(TableSample::kMostRows,
                     kMostCells / std::clamp<size_t>(sample.width, 1, kMostSearched));
}

const ColumnEvidence& TableEvidence::operator[](size_t column) const {
    if (!columns_.contains(column))
        columns_[column] = evidence_of(sample_.cells_of(column, rows_), missing_);
    return columns_[column];
}

PairEvidence TableEvidence::pair(Columns columns) const {
    const ColumnEvidence& a = (*this)[columns[0]];
    const ColumnEvidence& b = (*this)[columns[1]];
    std::vector<uint64_t> keys;
    std::ranges::set_intersection(a.distinct, b.distinct, std::back_inserter(keys));
    PairEvidence pair{keys.size(), a.distinct.size() + b.distinct.size() - keys.size()};
    if (a.kind != b.kind || !a.may_hold_ids()) return pair;

    const size_t rows = std::min(a.hashes.size(), b.hashes.size());
    keys.clear();
    for (size_t row = 0; row < rows; ++row) {
        pair.loops += a.hashes[row] == b.hashes[row] && a.hashes[row] != 0 ? 1 : 0;
        keys.push_back(scramble(a.hashes[row]) + b.hashes[row]);
    }
    std::ranges::sort(keys);
    const auto different = narrow<size_t>(std::unique(keys.begin(), keys.end()) - keys.begin());
    pair.are_copies = (rows > 1 && 10 * pair.loops > 9 * rows) ||
                      (different >= 4 && different == a.distinct.size() &&
                       different == b.distinct.size() && 4 * different <= 3 * rows);
    pair.is_interval = a.kind == Kind::kInteger && a.numbers.size() == rows &&
                       std::ranges::equal(a.numbers, b.numbers, std::less_equal());

    pair.are_alike = are_alike(a, b);
    // Words are seldom shared by chance. Small numbers are, so they must span a like range too.
    const bool share_ids =
        a.kind == Kind::kText
            ? 4 * pair.shared >= std::min(a.distinct.size(), b.distinct.size()) ||
                  (pair.shared > 1 && pair.are_alike)
            : 2 * pair.shared >= pair.ids || (7 * pair.shared >= pair.ids && pair.are_alike);
    const bool are_sparse = (!is_whole() || pair.shared > 1) && rows >= 20 &&
                            could_be_sparse_ends(a, b) &&
                            !(pair.is_interval && (a.is_time || !a.is_grouped));
    pair.is_plain = !pair.are_copies && 2 * pair.loops <= rows && (share_ids || are_sparse) &&
                    std::min(a.distinct.size(), b.distinct.size()) > 1;
    return pair;
}

bool TableEvidence::determines(Columns first, Columns second) const {
    std::unordered_map<uint64_t, uint64_t> partners;
    for (const size_t end : {0U, 1U}) {
        const std::vector<uint64_t>& from = (*this)[first[end]].hashes;
        const std::vector<uint64_t>& to = (*this)[second[end]].hashes;
        for (size_t row = 0; row < std::min(from.size(), to.size()); ++row) {
            if (from[row] != 0 && to[row] != 0 &&
                partners.try_emplace(from[row], to[row]).first->second != to[row])
                return false;
        }
    }
    return true;
}

}  // namespace trilith
