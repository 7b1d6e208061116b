// The keys of rows that are events, which are sorted by time.
#pragma once

#include "prepare/edge_keys.h"

namespace trilith {

/// A key is a time, then join(source, target), and in a WideKey a value.
template <class KeyType>
class EventKeys {
public:
    using Key = KeyType;
    static constexpr bool kUseTails = true;
    static constexpr size_t kMostPerRow = 2;
    static constexpr bool kHoldValues = std::is_same_v<Key, WideKey>;

    explicit EventKeys(const NumberedRows& numbered)
        : is_directed_(numbered.attributes.is_directed),
          kind_(kHoldValues ? kind_for(numbered.value_flags) : ValueKind::kNone),
          scale_(numbered.time_scale) {}

    static size_t sorting_bytes(size_t bytes) { return bytes; }
    static EqualKeys equal_keys() { return EqualKeys::kKeep; }

    /// A row that goes both ways is two events.
    Key* put(Key* to, Rank a, Rank b, RowTail tail) const {
        constexpr std::array<int64_t, 4> kFactors = {1, 1'000, 1'000'000, kBillion};
        const uint64_t time =
            code_of_signed(tail.time * kFactors[(scale_.decimals - decimals_of(tail)) / 3]);
        const unsigned arcs = a == b ? 0 : is_directed_ ? tail.flags : a > b ? kForward : kBackward;
        for (const unsigned backward : {0U, 1U}) {
            const uint64_t ends = backward != 0 ? join(b, a) : join(a, b);
            if constexpr (kHoldValues) {
                *to = {time, ends, code_of(tail, kind_), 0};
            } else {
                *to = Key{time} << 64 | ends;
            }
            to += arcs >> backward & 1;
        }
        return to;
    }

    static Key cut_near(Key key) { return key; }
    static Rank first_cone_after(Key /*cut*/) { return 0; }

    /// The graph has its events, and no lists yet.
    PreparedGraph write_lists(const Drain<Key>& drain, uint64_t rows, RankRange cones,
                              const WorkPhase& phase) const;

private:
    bool is_directed_;
    ValueKind kind_;
    TimeScale scale_;
};

}  // namespace trilith
