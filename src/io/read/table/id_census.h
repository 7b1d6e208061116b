// What must hold of the ids of all inputs together, and no single row can show.
#pragma once

#include <algorithm>
#include <array>
#include <string>
#include <tuple>
#include <vector>

#include "runtime/errors.h"

namespace trilith {

/// The ids so far were taken for numbers, and all have to be read again as text.
class IdsDiffer : public InputError {
public:
    using InputError::InputError;
};

/// What the two ends must turn out to have in common, if a sample left their choice open. Each
/// includes the one before.
enum class Sharing : uint8_t { kNothing, kSomeId, kRange };

struct IdRange {
    uint64_t least = UINT64_MAX;
    uint64_t greatest = 0;

    void add(IdRange other) {
        least = std::min(least, other.least);
        greatest = std::max(greatest, other.greatest);
    }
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

struct IdCensus {
    bool has_negative = false;
    bool has_huge = false;  ///< From 2^63.

    std::array<IdSketch, 2> ends;
    /// Once this holds, the sketches are no longer kept up.
    bool ends_meet = false;
    /// Of numeric ids.
    std::array<IdRange, 2> ranges;

    /// Text ids that are whole numbers: one for each count of digits, leading zeros aside. If
    /// another has the same digits and not the same length, a number may have two spellings.
    std::vector<std::string> spellings;
    /// Not empty once that has happened.
    std::string clash;

    void note_spelling(size_t digits, std::string_view id);
    void add(const IdCensus& other);
    /// A condition may have left out the only rows in which they meet.
    bool ends_share(Sharing needed, bool is_filtered) const;
    /// Throws an InputError, or IdsDiffer, that begins with `place`.
    void check(std::string_view place) const;
};

inline auto members_of(IdCensus& c) {
    return std::tie(c.has_negative, c.has_huge, c.ends, c.ends_meet, c.ranges, c.spellings,
                    c.clash);
}

}  // namespace trilith
