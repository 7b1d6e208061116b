#include "analysis/timed/triples.h"

namespace trilith {
namespace {

TriadTable make_triad_table(bool is_directed) noexcept {
    TriadTable table{};
    for (unsigned order = 0; order < table.size(); ++order) {
        for (unsigned backward = 0; backward < table[order].size(); ++backward) {
            Steps steps = {{{0, 1}, {1, 2}, {0, 2}}};
            for (unsigned edge = 0; edge < 3; ++edge) {
                if ((backward >> edge & 1) != 0) std::swap(steps[edge][0], steps[edge][1]);
            }
            TimedTriad& earliest = table[order][backward];
            earliest.type = UINT8_MAX;
            for_each_timed_triad(steps, std::array{order % 3, order / 3 % 3, order / 9},
                                 is_directed, [&](const TimedTriad& triad) {
                                     if (triad.type < earliest.type) earliest = triad;
                                 });
        }
    }
    return table;
}

// Where a time and its window lie among the events of another edge.
struct Bounds {
    uint32_t from = 0;    // The first in the window that ends at it.
    uint32_t before = 0;  // The end of those before it.
    uint32_t upto = 0;    // The end of those at it.
    uint32_t end = 0;     // The end of the window that begins at it.

    // Times must rise. It is false if neither window has an event.
    template <class List>
    [[gnu::always_inline]] bool move_to(const List& list, uint64_t time, uint64_t window) {
        from = list.seek(from, less(time, window));
        if (from == list.size || list.time(from) > time + window) return false;
        before = list.seek(std::max(before, from), time);
        upto = list.seek(std::max(upto, before), time + 1);
        end = list.seek(std::max(end, upto), time + window + 1);
        return true;
    }

    // The same as numbers of events that go one way.
    template <class List>
    [[gnu::always_inline]] Bounds of_direction(const List& list, unsigned backward) const {
        const auto count = [&](uint32_t place) { return list.count_before(place, backward); };
        return {count(from), count(before), count(upto), count(end)};
    }
};

// For events x and y on the quieter edges, the third events that lie before, between or after them
// are the difference of a bound of x and a bound of y. So each event adds its own bounds, times the
// number of its partners, and no pair is ever formed. Sums may wrap, and their total does not.
template <class Sum, class List>
class TripleCounter {
public:
    TripleCounter(const std::array<List, 3>& edges, uint64_t window)
        : edges_(edges), window_(window) {}

    std::array<Sum, 8> count(const std::array<unsigned, 3>& order) {
        // Without a triple that has an event of the first, the terms of the second cancel.
        if (!add_terms(order[0], order[1], order[2], true)) return {};
        add_terms(order[1], order[0], order[2], false);
        return sums_;
    }

private:
    bool add_terms(unsigned own, unsigned other, unsigned third, bool takes_ties) {
        const List events = edges_[own];
        Bounds partners;
        Bounds thirds;
        bool has_terms = false;
        for (uint32_t i = 0; i < events.size; ++i) {
            if (!partners.move_to(edges_[other], events.time(i), window_)) continue;
            if (thirds.move_to(edges_[third], events.time(i), window_)) {
                has_terms = true;
            } else {
                thirds.before = thirds.upto = thirds.end = thirds.from;
            }
            for (const unsigned backward : {0U, 1U}) {
                const Bounds some = partners.of_direction(edges_[other], backward);
                if (some.from == some.end) continue;
                for (const unsigned last : {0U, 1U}) {
                    add_event({kPlaceValues[own], kPlaceValues[other], kPlaceValues[third]},
                              events.is_backward(i) << own | backward << other | last << third,
                              some, thirds.of_direction(edges_[third], last), takes_ties);
                }
            }
        }
        return has_terms;
    }

    [[gnu::always_inline]] void add_event(std::array<unsigned, 3> place_values, unsigned directions,
                                          Bounds partners, Bounds z, bool takes_ties) {
        const auto sum = [&](unsigned own, unsigned other, unsigned third) -> Sum& {
            return sums_[table_[own * place_values[0] + other * place_values[1] +
                                third * place_values[2]][directions]
                             .type];
        };
        const uint32_t tied = z.upto - z.before;
        if (const Sum later = partners.end - partners.upto; later != 0) {
            sum(1, 2, 0) += later * z.before;
            sum(0, 2, 1) -= later * z.upto;
            sum(0, 1, 2) += later * z.end;
            if (tied != 0) sum(0, 1, 0) += later * tied;
        }
        if (const Sum earlier = partners.before - partners.from; earlier != 0) {
            sum(2, 1, 0) -= earlier * z.from;
            sum(2, 0, 1) += earlier * z.before;
            sum(1, 0, 2) -= earlier * z.upto;
            if (tied != 0) sum(1, 0, 1) += earlier * tied;
        }
        if (const Sum same = partners.upto - partners.before; same != 0 && takes_ties) {
            sum(1, 1, 0) += same * (z.before - z.from);
            sum(0, 0, 0) += same * tied;
            sum(0, 0, 1) += same * (z.end - z.upto);
        }
    }

    const TriadTable& table_ = triad_table(true);
    const std::array<List, 3>& edges_;
    uint64_t window_;
    std::array<Sum, 8> sums_{};
};

template <class Sum, class Source>
void count_own_triples(const EventTriangle<Source>& triangle, TypeCounts& counts) {
    using List = EventList<Source>;
    const auto order = triangle.quietest_first();
    const auto all = TripleCounter<Sum, List>(triangle.edges, triangle.window).count(order);
    if (all == std::array<Sum, 8>{}) return;
    std::array<Sum, 8> earlier{};
    if (std::ranges::all_of(triangle.edges,
                            [&](const List& edge) { return edge.time(0) < triangle.first_own; })) {
        std::array<List, 3> edges = triangle.edges;
        for (List& edge : edges) edge.size = edge.seek(0, triangle.first_own);
        earlier = TripleCounter<Sum, List>(edges, triangle.window).count(order);
    }
    for (size_t type = 0; type < counts.size(); ++type) counts[type] += all[type] - earlier[type];
}

}  // namespace

template <class Source>
void count_triples(const EventTriangle<Source>& triangle, TypeCounts& counts) {
    const auto& [uv, vw, uw] = triangle.edges;
    uint64_t most = 0;
    __builtin_mul_overflow(uint64_t{uv.size} * vw.size, uw.size, &most)
        ? count_own_triples<uint128_t>(triangle, counts)
        : count_own_triples<uint64_t>(triangle, counts);
}

template void count_triples(const EventTriangle<HeldEvents>&, TypeCounts&);
template void count_triples(const EventTriangle<StoredEvents>&, TypeCounts&);

const TriadTable& triad_table(bool is_directed) {
    static const std::array<TriadTable, 2> tables = {make_triad_table(false),
                                                     make_triad_table(true)};
    return tables[is_directed ? 1 : 0];
}

}  // namespace trilith
