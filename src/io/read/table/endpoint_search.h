// The columns that may be endpoints, and the tests of them that tables with and without a header
// have in common.
#pragma once

#include <algorithm>

#include "io/read/table/endpoints.h"
#include "runtime/text.h"

namespace trilith {

inline bool are_apart(Columns one, Columns other) {
    return !has(one, other[0]) && !has(one, other[1]);
}

inline Sharing some_id_if(bool is_needed) {
    return is_needed ? Sharing::kSomeId : Sharing::kNothing;
}

class EndpointSearch {
public:
    EndpointSearch(const TableSample& sample, const TableEvidence& table,
                   std::span<const size_t> taken)
        : sample_(sample), table_(table), taken_(taken) {
        for (size_t column = 0; column < sample.width; ++column) {
            if (!is_taken(column) && !is_aside(column) &&
                sample.type_of(column) != CellType::kOther)
                free_.push_back(column);
        }
        for (size_t column = 0; free_.size() < 2; ++column) {
            if (!is_taken(column) && std::ranges::count(free_, column) == 0)
                free_.push_back(column);
        }
        std::ranges::sort(free_);
        free_.resize(std::min(free_.size(), TableEvidence::kMostSearched));
    }

protected:
    bool is_aside(size_t column) const { return std::ranges::count(sample_.asides, column) > 0; }

    bool is_taken(size_t column) const { return std::ranges::count(taken_, column) > 0; }
    bool is_attribute(size_t column) const {
        return column < sample_.names.size() && !sample_.are_names_unsure &&
               names_an_attribute(sample_.names[column]);
    }
    template <class Test>
    bool either(Columns columns, const Test& test) const {
        return test(table_[columns[0]]) || test(table_[columns[1]]);
    }
    bool are_same_graph(Columns one, Columns other) const {
        return table_.determines(one, other) && table_.determines(other, one);
    }
    bool counts_rows(Columns columns) const {
        return either(columns, [](const auto& column) { return column.counts_rows; });
    }

    std::vector<Columns> plain_pairs() const {
        std::vector<Columns> pairs;
        for (const size_t a : free_) {
            for (const size_t b : free_) {
                if (a < b && !is_attribute(a) && !is_attribute(b) &&
                    table_[a].kind == table_[b].kind && table_[a].may_hold_ids() &&
                    table_.pair({a, b}).is_plain)
                    pairs.push_back({a, b});
            }
        }
        return pairs;
    }

    // The start and the end of something, or two years, beside two columns that share their ids.
    bool is_period(Columns columns) const {
        if (!table_.pair(columns).is_interval) return false;
        const bool says_start = columns[0] < sample_.names.size() &&
                                contains(lowercase(sample_.names[columns[0]]), "start");
        return (says_start || (table_[columns[0]].is_time && table_[columns[1]].is_time)) &&
               std::ranges::any_of(plain_pairs(),
                                   [&](Columns other) { return are_apart(columns, other); });
    }

    EndpointChoice by_data(Columns columns) const {
        return {
            columns,
            columns == Columns{free_[0], free_[1]} ? EndpointChoice::kPlace : EndpointChoice::kData,
            some_id_if(table_.pair(columns).shared == 0)};
    }

    // Whether the data shows that the first two columns are wrong, and these are right.
    bool replaces(Columns rival, Columns first) const {
        const bool keeps_a_column = !are_apart(rival, first);
        const bool may_begin_with_hub = keeps_a_column && !table_.is_whole() &&
                                        table_[first[1]].distinct.size() == table_[first[1]].filled;
        return std::ranges::all_of(first, [&](size_t place) {
            const ColumnEvidence& column = table_[place];
            const bool is_unrelated =
                5 * table_.pair({place, rival[0]}).shared < column.distinct.size();
            const bool is_key = column.distinct.size() == column.filled && is_unrelated;
            return has(rival, place) || !column.may_hold_ids() || column.counts_rows ||
                   (column.distinct.size() == 1 && ((place == first[0] && !may_begin_with_hub) ||
                                                    column.kind == ColumnEvidence::Kind::kText)) ||
                   (column.is_time && !table_[rival[0]].is_time) ||
                   (keeps_a_column && column.kind != table_[rival[0]].kind) ||
                   (column.ascends && 2 * table_.pair(first).shared < column.distinct.size()) ||
                   (column.kind == ColumnEvidence::Kind::kText &&
                    (keeps_a_column ? is_unrelated : is_key));
        });
    }

    EndpointChoice in_doubt(std::vector<Columns> pairs) const {
        // Numbers make many pairs by chance, which must not crowd out one of names.
        if (pairs.size() > kMostListed)
            std::stable_partition(pairs.begin(), pairs.end(), [&](Columns pair) {
                return table_[pair[0]].kind == ColumnEvidence::Kind::kText;
            });
        pairs.resize(std::min(pairs.size(), kMostListed));
        const auto names =
            sample_.are_names_unsure ? std::span<const std::string>() : sample_.names;
        std::string flags;
        for (const Columns pair : pairs)
            flags +=
                (flags.empty() ? "" : " or ") + flag_for(pair, names, sample_.labels_come_first);
        if (pairs.size() == 1)
            flags = fmt::format("{} with the right ones, or ", option("columns")) + flags +
                    " if it is those";
        if (!pairs.empty())
            return {pairs[0], EndpointChoice::kData, Sharing::kNothing,
                    "the endpoints are in doubt; give " + flags};
        std::vector<size_t> columns = free_;
        std::ranges::copy_if(sample_.asides, std::back_inserter(columns), [&](size_t key) {
            return key > free_.back() && key < sample_.names.size();
        });
        for (const size_t column : columns)
            flags += (flags.empty() ? "" : ", ") + excerpt(sample_.names[column]);
        return {{free_[0], free_[1]},
                EndpointChoice::kPlace,
                Sharing::kNothing,
                fmt::format("no two columns are plainly the endpoints; give {} with two of ",
                            option("columns")) +
                    flags};
    }

    static constexpr size_t kMostListed = 6;
    static constexpr size_t kLeastTellingRows = 20;

    const TableSample& sample_;
    const TableEvidence& table_;
    std::span<const size_t> taken_;
    std::vector<size_t> free_;  // The columns that are searched.
};

EndpointChoice choose_without_header(const EndpointSearch& search);

}  // namespace trilith
