// The keys of rows that carry a direction or a value, and how the sort's repeats are folded.
//
// A cone and a smaller target make an even number, cone * (cone - 1) + 2 * target, which orders as
// they do and leaves a bit for the direction. The value's code comes below, in a wider key. So
// repeats are folded in the order of their values, and even a sum of doubles is always the same.
#pragma once

#include "prepare/edge_keys.h"

namespace trilith {

template <class KeyType>
class ArcKeys {
public:
    using Key = KeyType;
    static constexpr bool kUseTails = true;
    static constexpr size_t kMostPerRow = 2;
    static constexpr bool kHoldValues = sizeof(Key) > sizeof(uint64_t);

    explicit ArcKeys(const NumberedRows& numbered)
        : attributes_(numbered.attributes),
          kind_(kHoldValues                ? kind_for(numbered.value_flags)
                : attributes_.has_values() ? ValueKind::kSigned
                                           : ValueKind::kNone) {}

    /// The sorter gets this much, and the rest holds the edges that are folded from its slices.
    static size_t sorting_bytes(size_t bytes) { return bytes / 3 * 2; }
    EqualKeys equal_keys() const {
        return attributes_.has_values() &&
                       (attributes_.fold == Fold::kSum || attributes_.fold == Fold::kCount)
                   ? EqualKeys::kKeep
                   : EqualKeys::kDrop;
    }

    Key* put(Key* to, Rank a, Rank b, RowTail tail) const {
        const uint64_t cone = std::max(a, b);
        const uint64_t edge = cone * (cone - 1) + 2 * uint64_t{std::min(a, b)};
        const unsigned given = a > b ? tail.flags : reversed(tail.flags);
        const unsigned arcs = a == b ? 0 : attributes_.is_directed ? given : kForward;
        for (const unsigned backward : {0U, 1U}) {
            if constexpr (kHoldValues) {
                *to = Key{edge + backward} << 64 | code_of(tail, kind_);
            } else {
                *to = edge + backward;
            }
            to += arcs >> backward & 1;
        }
        return to;
    }

    static Key cut_near(Key key);
    static Rank first_cone_after(Key cut);

    /// It may throw an Unfoldable.
    PreparedGraph write_lists(const Drain<Key>& drain, uint64_t rows, RankRange cones,
                              const WorkPhase& phase) const;

private:
    Attributes attributes_;
    ValueKind kind_;
};

/// The values of an arc that do not fold into one.
struct Unfoldable {
    Pair ranks;
    uint64_t least;
    uint64_t greatest;
    ValueKind kind;
};

/// Two texts for an id: one that sorts as the ids do, and one to show in a message.
using QuotedId = std::array<std::string, 2>;
QuotedId quote_id(const std::optional<Ids>& ids, uint64_t ordinal);

/// Throws an InputError that names the edge by its ids, and says which options would help.
[[noreturn]] void fail_to_fold(const Unfoldable& fault, const Attributes& attributes,
                               std::array<QuotedId, 2> ends);
[[noreturn]] void fail_to_fold(const Unfoldable& fault, const Attributes& attributes,
                               const UnorderedIds& ids);

}  // namespace trilith
