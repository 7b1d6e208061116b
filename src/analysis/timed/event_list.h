// The events of one edge, by time. A stamp is a time, counted from the graph's first, above a bit
// that says whether the event goes backward: from the smaller rank to the larger.
#pragma once

#include <algorithm>

#include "runtime/types.h"

namespace trilith {

/// `Source` gives the stamp and the value of each event, and how many before it go backward.
template <class Source>
struct EventList : Source {
    uint32_t size;

    uint64_t time(size_t i) const { return this->stamp(i) >> 1; }
    unsigned is_backward(size_t i) const { return this->stamp(i) & 1; }
    /// The events before `place` that go that way.
    uint32_t count_before(uint32_t place, unsigned backward) const {
        return backward != 0 ? this->backward_before(place) : place - this->backward_before(place);
    }

    // These cost the logarithm of the distance, and give `size` if there is no such event.
    /// The first event from `from` on that is not before `bound`.
    [[gnu::always_inline]] uint32_t seek(uint32_t from, uint64_t bound) const {
        return skip(from, [&](size_t i) { return time(i) < bound; });
    }
    /// The first event from `from` on that goes that way.
    uint32_t seek_direction(uint32_t from, unsigned backward) const {
        const uint32_t before = count_before(from, backward);
        return skip(from,
                    [&](size_t i) { return count_before(narrow(i + 1), backward) == before; });
    }

private:
    template <class Predicate>
    [[gnu::always_inline]] uint32_t skip(uint32_t from, const Predicate& is_passed) const {
        for (uint32_t step = 1; from < size && is_passed(from); step *= 2) {
            if (step >= size - from || !is_passed(from + step))
                return narrow(first_failing(from + 1, std::min(from + step, size), is_passed));
            from += step + 1;
        }
        return from;
    }
};

}  // namespace trilith
