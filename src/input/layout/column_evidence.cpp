#include "input/layout/column_evidence.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "input/id_syntax.h"
#include "input/layout/sampled_rows.h"
#include "input/lines.h"

namespace trilith {
namespace {

constexpr size_t kMostColumnsSeen = 40;
// Bounds the memory that a wide table takes.
constexpr size_t kMostFieldsSeen = 32 * kKiB;

double part(size_t count, size_t all) {
    return all == 0 ? 0 : static_cast<double>(count) / static_cast<double>(all);
}

// A value that ends in digits keeps what comes before them, since that tells u1 from m1. Other
// values keep only the sorts of character in them.
uint64_t shape_of(std::string_view field) {
    const size_t digits = field.find_last_not_of("0123456789") + 1;
    const std::string_view stem = field.substr(0, digits);
    const bool is_hexadecimal =
        field.size() >= 8 &&
        field.find_first_not_of("0123456789abcdefABCDEFx-") == std::string_view::npos;
    if (is_hexadecimal) return field.size();
    if (digits < field.size() && std::ranges::none_of(stem, is_digit))
        return std::hash<std::string_view>()(stem);
    uint64_t sorts = 0;
    for (const char c : field.substr(0, 64)) {
        sorts |= is_digit(c) ? 1U : contains("@/<{", {&c, 1}) ? 2U << (c % 16) : 0U;
    }
    return ~sorts;
}

// Gathers one column's evidence a field at a time.
class ColumnTally {
public:
    void add(std::string_view field) {
        if (field.empty() || is_placeholder(field)) return column_.values.push_back(0);
        ++column_.filled;
        const bool negative = field[0] == '-';
        const auto number = parse_id(field.substr(negative ? 1 : 0), Zeros::kIgnored);
        const uint64_t hash = number ? (*number * 2 + (negative ? 1 : 0)) * 0x9e3779b97f4a7c15U + 1
                                     : std::hash<std::string_view>()(field);
        runs_ += column_.values.empty() || column_.values.back() != hash ? 1 : 0;
        column_.values.push_back(hash);
        column_.length += static_cast<double>(field.size());
        if (number) {
            add_integer(static_cast<double>(*number) * (negative ? -1 : 1));
            column_.numbers.push_back(last_);
        } else if (looks_like_date(field)) {
            ++dates_;
        } else if (looks_like_amount(field)) {
            ++reals_;
        } else if (shapes_.size() < 64 || shapes_.contains(shape_of(field))) {
            ++shapes_[shape_of(field)];
        }
    }

    ColumnEvidence finish() {
        using Kind = ColumnEvidence::Kind;
        ColumnEvidence column = std::move(column_);
        column.distinct = column.values;
        std::erase(column.distinct, 0);
        std::ranges::sort(column.distinct);
        column.distinct.erase(std::unique(column.distinct.begin(), column.distinct.end()),
                              column.distinct.end());
        if (column.filled == 0) return column;

        const auto is_most = [&](size_t count) { return 10 * count >= 9 * column.filled; };
        column.kind = is_most(integers_) && reals_ == 0 ? Kind::kInteger
                      : is_most(integers_ + reals_)     ? Kind::kReal
                      : is_most(dates_)                 ? Kind::kDate
                                                        : Kind::kText;
        column.length /= static_cast<double>(column.filled);
        column.is_grouped = runs_ <= column.distinct.size() + column.distinct.size() / 8;
        if (!shapes_.empty())
            column.shape = std::ranges::max_element(shapes_, {}, [](auto& shape) {
                               return shape.second;
                           })->first;
        if (column.kind == Kind::kInteger) {
            // A filter may have taken rows out since they were numbered.
            column.counts_rows = integers_ >= 3 && rises_ + 1 == integers_ &&
                                 (2 * steps_of_one_ >= integers_ || integers_ >= 8);
            column.ascends = falls_ == 0 && rises_ >= 3 && rises_ + 1 < integers_;
            const auto lies_in = [&](double first, double last) {
                return column.least >= first && column.greatest <= last;
            };
            // Years, and seconds or their parts from 1985 to 2100.
            column.is_time = lies_in(1800, 2100);
            for (const double unit : {1.0, 1e3, 1e6, 1e9})
                column.is_time |= lies_in(4.7e8 * unit, 4.1e9 * unit);
        }
        column.is_time |= column.kind == Kind::kDate;
        return column;
    }

private:
    void add_integer(double value) {
        const bool is_first = integers_++ == 0;
        falls_ += !is_first && value < last_ ? 1 : 0;
        rises_ += !is_first && value > last_ ? 1 : 0;
        steps_of_one_ += !is_first && value == last_ + 1 ? 1 : 0;
        column_.least = is_first ? value : std::min(column_.least, value);
        column_.greatest = is_first ? value : std::max(column_.greatest, value);
        last_ = value;
    }

    ColumnEvidence column_;
    size_t integers_ = 0;
    size_t reals_ = 0;
    size_t dates_ = 0;
    size_t rises_ = 0;
    size_t falls_ = 0;
    size_t steps_of_one_ = 0;
    size_t runs_ = 0;
    double last_ = 0;
    std::map<uint64_t, size_t> shapes_;
};

bool are_alike(const ColumnEvidence& a, const ColumnEvidence& b) {
    if (a.kind != b.kind) return false;
    const auto within = [](double x, double y, double factor) {
        return std::max(x, y) + 1 <= factor * (std::min(x, y) + 1);
    };
    if (a.kind != ColumnEvidence::Kind::kInteger)
        return a.shape == b.shape && within(a.length, b.length, 1.5);
    return a.least <= b.greatest && b.least <= a.greatest &&
           within(a.greatest - a.least, b.greatest - b.least, 2.5);
}

}  // namespace

TableEvidence::TableEvidence(const Sample& sample, const Dialect& dialect,
                             std::span<const std::string> header, size_t width) {
    // A few more than the usual width show whether longer rows hold ids.
    std::vector<ColumnTally> tallies(std::min(width + 4, kMostColumnsSeen));
    std::set<size_t> lengths;
    const size_t most = std::min(kMostEvidenceRows, kMostFieldsSeen / tallies.size());
    const bool saw_all = for_each_sampled_row(
        whole_lines(sample), dialect, 1, most, [&](const RowSplitter& row, uint64_t /*line*/) {
            if (std::ranges::equal(row.fields(), header)) return;
            for (size_t column = 0; column < tallies.size(); ++column)
                tallies[column].add(row.field(column));
            lengths.insert(row.fields().size());
            ++rows_;
        });
    is_whole_ = saw_all && sample.whole;
    row_lengths_ = lengths.size();
    for (ColumnTally& tally : tallies) columns_.push_back(tally.finish());
    while (columns_.size() > 2 && columns_.back().filled == 0) columns_.pop_back();
}

PairEvidence TableEvidence::pair(Columns columns) const {
    const ColumnEvidence& a = columns_[columns[0]];
    const ColumnEvidence& b = columns_[columns[1]];
    std::vector<uint64_t> keys;
    std::ranges::set_intersection(a.distinct, b.distinct, std::back_inserter(keys));
    const size_t shared = keys.size();
    const size_t values = a.distinct.size() + b.distinct.size() - shared;
    size_t equal = 0;
    keys.clear();
    for (size_t row = 0; row < rows_; ++row) {
        equal += a.values[row] == b.values[row] ? 1 : 0;
        keys.push_back(a.values[row] * 0x9e3779b97f4a7c15U + b.values[row]);
    }
    std::ranges::sort(keys);
    const auto pairs = narrow<size_t>(std::unique(keys.begin(), keys.end()) - keys.begin());
    const auto lies_within = [&](double span) {
        return a.numbers.size() == rows_ &&
               std::ranges::equal(a.numbers, b.numbers,
                                  [&](double x, double y) { return x <= y && y - x <= span; });
    };
    return {columns,
            shared,
            values,
            part(shared, values),
            part(shared, std::min(a.distinct.size(), b.distinct.size())),
            part(equal, rows_),
            part(pairs, rows_),
            are_alike(a, b),
            pairs >= 4 && pairs == a.distinct.size() && pairs == b.distinct.size() &&
                4 * pairs <= 3 * rows_,
            lies_within(HUGE_VAL),
            rows_ >= 20 && lies_within((a.greatest - a.least) / 10)};
}

double TableEvidence::share_of_ids_from(size_t first, Columns ids) const {
    size_t fields = 0;
    size_t among_ids = 0;
    for (size_t column = first; column < columns_.size(); ++column) {
        fields += columns_[column].filled;
        for (const uint64_t value : columns_[column].values) {
            const auto holds = [&](size_t id) {
                return std::ranges::binary_search(columns_[id].distinct, value);
            };
            among_ids += holds(ids[0]) || holds(ids[1]) ? 1 : 0;
        }
    }
    return part(among_ids, fields);
}

}  // namespace trilith
