// What a reader found in some rows: what became of each, and the first of each kind of oddity.
#pragma once

#include <array>
#include <string>
#include <tuple>
#include <vector>

#include "base/types.h"
#include "trilith/input.h"

namespace trilith {

/// How often something was seen, and the first time.
struct Sighting {
    uint64_t count = 0;
    uint64_t line = 0;
    std::string text;

    void note(uint64_t at_line, std::string_view seen, uint64_t times = 1);
};

/// The least hashes of a column's ids. Two columns that draw on one set of ids have some in common.
class IdSketch {
public:
    void add(uint64_t hash) {
        if (hash < limit_) insert(hash);
    }
    void add(const IdSketch& other);
    bool meets(const IdSketch& other) const;

    friend auto members_of(IdSketch& sketch) { return std::tie(sketch.least_, sketch.limit_); }

private:
    void insert(uint64_t hash);

    std::vector<uint64_t> least_;
    uint64_t limit_ = UINT64_MAX;
};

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
    std::array<IdSketch, 2> ends;
    /// Once this holds, the sketches are no longer kept up.
    bool ends_meet = false;
    /// Of the ids beyond ASCII.
    bool has_utf8 = false;
    bool has_windows_1252 = false;
    /// The first few lengths of rows that are all integers.
    std::vector<RowLength> lengths;

    Sighting bad_rows;
    Sighting placeholders;
    Sighting fitting_comments;
    Sighting swallowed_rows;
    Sighting odd_rows;
    Sighting wider_rows;  ///< Than their header.
    Sighting removals;
    Sighting stored_zeros;
    Sighting literals;
    /// A last id that no line end follows, and that more digits would leave valid.
    Sighting open_end;

    void note_length(RowLength length);
    /// Adds the account of the rows that come next.
    void append(const Account& next);
};

inline auto members_of(Sighting& seen) { return std::tie(seen.count, seen.line, seen.text); }
inline auto members_of(Account& a) {
    return std::tie(a.lines, a.rows, a.first_edges, a.ends, a.ends_meet, a.has_utf8,
                    a.has_windows_1252, a.lengths, a.bad_rows, a.placeholders, a.fitting_comments,
                    a.swallowed_rows, a.odd_rows, a.wider_rows, a.removals, a.stored_zeros,
                    a.literals, a.open_end);
}

}  // namespace trilith
