// What a reader found in some rows.
#pragma once

#include "io/read/table/id_census.h"
#include "trilith/input.h"

namespace trilith {

struct RowLength {
    size_t fields;
    uint64_t line;
};

/// Its lines count from 0 at its own first row.
struct Account {
    static constexpr size_t kFirstEdges = 5;
    /// An edge list may have rows of two lengths: with weights and without.
    static constexpr size_t kTooManyLengths = 3;

    uint64_t lines = 0;
    RowCounts rows;
    std::vector<std::array<std::string, 2>> first_edges;
    IdCensus ids;
    /// The first few lengths of rows that are all integers.
    std::vector<RowLength> lengths;
    /// Of the first row that --skip-bad-rows has dropped.
    uint64_t bad_line = 0;
    std::string bad_cause;
    /// How often the ids of each of the input's first two rows occur, if that is watched.
    std::array<uint64_t, 2> top_mentions{};

    void note_length(RowLength length);
    /// Adds the account of the rows that come next.
    void append(const Account& next);
    /// `first_line` is the number that its line 0 has for the user.
    std::string note_of_bad_rows(uint64_t first_line) const;
};

inline auto members_of(Account& a) {
    return std::tie(a.lines, a.rows, a.first_edges, a.ids, a.lengths, a.bad_line, a.bad_cause,
                    a.top_mentions);
}

}  // namespace trilith
