#include "input/layout/endpoints.h"

#include <algorithm>
#include <cmath>

#include "base/text.h"
#include "input/layout/column_names.h"

namespace trilith {
namespace {

using Kind = ColumnEvidence::Kind;

// Below this overlap, what two columns share is taken for chance.
constexpr double kSomeOverlap = 0.15;
constexpr double kMuchOverlap = 0.5;

bool share_ids(const PairEvidence& pair) { return pair.overlap >= kSomeOverlap; }
bool are_unrelated(const PairEvidence& pair) {
    return pair.containment < 0.2 && pair.overlap < kSomeOverlap / 2;
}
bool are_same(Columns one, Columns other) { return has(one, other[0]) && has(one, other[1]); }

class EndpointChooser {
public:
    EndpointChooser(const TableEvidence& table, std::span<const std::string> names, Columns usual)
        : table_(table), names_(names), usual_(table.pair(usual)) {}

    EndpointChoice choose(NamesFrom origin) {
        rank_rivals();
        const auto known = find_endpoint_names(names_);
        if (const auto named = by_names(known, origin)) return {*named, Ground::kNames};
        // Names this plain are not overruled in silence.
        if (known && says_source(*known) && origin == NamesFrom::kHeader &&
            gives_way(table_.pair(*known)))
            return {usual_is_sound() || rivals_.empty() ? usual_.columns : rivals_[0].pair.columns,
                    Ground::kDoubtful, *known};
        if (rivals_.empty()) return {usual_.columns};
        return by_data(rivals_[0].pair);
    }

private:
    struct Rival {
        PairEvidence pair;
        double score;
    };

    template <class Test>
    bool either(const PairEvidence& pair, const Test& test) const {
        return test(table_[pair.columns[0]]) || test(table_[pair.columns[1]]);
    }
    bool are_times(const PairEvidence& pair) const {
        return table_[pair.columns[0]].is_time && table_[pair.columns[1]].is_time;
    }
    bool has_no_ids(const PairEvidence& pair) const {
        return either(pair,
                      [](auto& c) { return c.kind != Kind::kInteger && c.kind != Kind::kText; });
    }

    // In a sample of a large graph few ids come twice, so their being alike has to do.
    bool could_be_endpoints(const PairEvidence& pair) const {
        constexpr size_t kLeastRowsToBeSparse = 20;
        const size_t rows = table_.rows();
        if (has_no_ids(pair) || pair.equal_rows > 0.5 || pair.are_one_to_one ||
            either(pair,
                   [&](auto& c) { return 10 * c.filled < (has_no_ids(usual_) ? 2 : 8) * rows; }))
            return false;
        if (share_ids(pair)) return true;
        return pair.are_alike && rows >= kLeastRowsToBeSparse &&
               !(table_.is_whole() && pair.shared == 0) &&
               either(pair, [&](auto& c) { return 4 * c.distinct.size() >= rows; });
    }

    // Attributes that come in pairs, such as the classes of two people, have few values.
    double score_of(const PairEvidence& pair) const {
        const double variety =
            std::sqrt(pair.new_pairs * std::log2(static_cast<double>(pair.values) + 1));
        const double lateness = std::pow(0.97, pair.columns[0] + pair.columns[1]);
        const bool has_gaps = either(pair, [&](auto& c) { return c.filled < table_.rows(); });
        const bool counts = either(pair, [](auto& c) { return c.counts_rows; });
        return (pair.overlap + (pair.are_alike ? 0.2 : 0)) * variety * lateness *
               (are_times(pair) ? 0.3 : 1) * (counts ? 0.3 : 1) * (has_gaps ? 0.5 : 1);
    }

    void rank_rivals() {
        for (size_t a = 0; a < table_.width(); ++a) {
            for (size_t b = a + 1; b < table_.width(); ++b) {
                if (are_same({a, b}, usual_.columns) || table_[a].kind != table_[b].kind ||
                    table_[a].kind == Kind::kReal)
                    continue;
                const PairEvidence pair = table_.pair({a, b});
                if (could_be_endpoints(pair)) rivals_.push_back({pair, score_of(pair)});
            }
        }
        std::ranges::stable_sort(rivals_, std::greater(), &Rival::score);
        auto kept = rivals_;
        std::erase_if(kept, [&](const Rival& rival) { return gives_way(rival.pair); });
        rivals_ = std::move(kept);
    }

    bool says_source(Columns columns) const {
        return columns[0] < names_.size() && contains(lowercase(names_[columns[0]]), "source");
    }

    // Times, dates or amounts. The rows of a sorted edge list rise too, but those share their ids.
    bool are_measures(const PairEvidence& pair) const {
        const auto [a, b] = pair.columns;
        return has_no_ids(pair) || (are_times(pair) && (pair.is_interval || !share_ids(pair))) ||
               (pair.is_short_interval && !share_ids(pair)) ||
               (pair.is_interval && b < names_.size() && names_have_roles(names_[a], names_[b]) &&
                (contains(lowercase(names_[a]), "start") || lowercase(names_[a]) == "from" ||
                 names_an_attribute(words_in(names_[a]).back())));
    }

    // Whether they are measures, and two other columns share their ids.
    bool gives_way(const PairEvidence& pair) const {
        const auto replaces = [&](const PairEvidence& other) {
            return !has(pair.columns, other.columns[0]) && !has(pair.columns, other.columns[1]) &&
                   share_ids(other) && !are_measures(other) && !other.are_one_to_one &&
                   !either(other, [](auto& c) { return c.counts_rows; }) &&
                   (has_no_ids(pair) || 2 * other.new_pairs >= pair.new_pairs);
        };
        return are_measures(pair) &&
               (replaces(usual_) || std::ranges::any_of(rivals_, replaces, &Rival::pair));
    }

    bool usual_is_sound() const {
        return share_ids(usual_) && !usual_.are_one_to_one && !has_no_ids(usual_) &&
               !are_times(usual_) && !either(usual_, [](auto& c) { return c.counts_rows; });
    }

    std::optional<Columns> by_names(std::optional<Columns> known, NamesFrom origin) const {
        const auto is_seen = [&](Columns columns) {
            return std::max(columns[0], columns[1]) < table_.width();
        };
        if (known && is_seen(*known) && gives_way(table_.pair(*known))) known.reset();
        if (known && (are_same(*known, usual_.columns) || !is_seen(*known))) return known;

        std::optional<PairEvidence> twins;
        for (const auto [columns, has_roles] : find_twin_names(names_)) {
            if (!is_seen(columns)) continue;
            const PairEvidence pair = table_.pair(columns);
            if (gives_way(pair)) continue;
            if (!could_be_endpoints(pair) &&
                !((has_roles || usual_.are_one_to_one) && (pair.are_alike || pair.shared > 0) &&
                  !has_no_ids(pair)))
                continue;
            const bool keeps_a_column =
                has(usual_.columns, columns[0]) || has(usual_.columns, columns[1]);
            const bool beats_usual = are_same(columns, usual_.columns) || !usual_is_sound() ||
                                     (keeps_a_column && score_of(pair) >= score_of(usual_)) ||
                                     (has_roles && share_ids(pair) && pair.values >= usual_.shared);
            if (beats_usual && !(are_times(pair) && (usual_is_sound() || !share_ids(pair))) &&
                (!twins || score_of(pair) > score_of(*twins)))
                twins = pair;
        }
        if (known && stands(table_.pair(*known), origin, twins)) return known;
        // Twins that the data does not bear out are left to compete with the other pairs.
        if (!twins || are_times(*twins) ||
            (origin == NamesFrom::kComment && (usual_is_sound() || !share_ids(*twins))))
            return std::nullopt;
        if (are_same(twins->columns, usual_.columns) && are_unrelated(usual_)) return std::nullopt;
        const bool usual_may_be_two_sides =
            !has_no_ids(usual_) && !share_ids(usual_) && !usual_.are_one_to_one &&
            twins->new_pairs < usual_.new_pairs / 2 && !has_attribute();
        return usual_may_be_two_sides ? std::nullopt : std::optional(twins->columns);
    }

    // Known names stand unless the data is against them and for other columns.
    bool stands(const PairEvidence& named, NamesFrom origin,
                const std::optional<PairEvidence>& twins) const {
        if (origin == NamesFrom::kComment)
            return !has_no_ids(named) && !are_times(named) &&
                   (score_of(named) >= score_of(usual_) ||
                    (share_ids(named) && named.are_alike &&
                     is_among(lowercase(names_[named.columns[0]]), "source src")));
        const bool has_other =
            usual_is_sound() || (twins && !are_same(twins->columns, named.columns) &&
                                 share_ids(*twins) && !are_times(*twins));
        const bool are_dates = either(named, [](auto& c) { return c.kind == Kind::kDate; });
        if (are_dates && !says_source(named.columns) && table_.width() > 3) return false;
        return !has_other || !(has_no_ids(named) || (named.shared == 0 && !named.are_alike));
    }

    bool is_attribute(size_t column) const {
        return (column < names_.size() && names_an_attribute(names_[column])) ||
               table_[column].counts_rows || table_[column].is_time;
    }
    bool has_attribute() const {
        return is_attribute(usual_.columns[0]) || is_attribute(usual_.columns[1]);
    }

    // Whether one of the usual columns that `rival` leaves out passes the test.
    template <class Test>
    bool leaves_out(const PairEvidence& rival, const Test& test) const {
        return std::ranges::any_of(usual_.columns, [&](size_t column) {
            return !has(rival.columns, column) && test(column);
        });
    }

    EndpointChoice by_data(const PairEvidence& best) const {
        const size_t rows = table_.rows();
        const size_t fewest = std::min(table_[best.columns[0]].distinct.size(),
                                       table_[best.columns[1]].distinct.size());
        const auto is_relation = [&](size_t column) {
            const ColumnEvidence& c = table_[column];
            // The column that a large file is sorted by has few values at its start, too.
            if (c.kind == Kind::kInteger)
                return rows >= 8 && 3 * c.distinct.size() <= fewest &&
                       !(c.is_grouped && column == 0 && !table_.is_whole()) &&
                       !(c.is_grouped && usual_.containment >= 0.5);
            return c.distinct.size() < fewest || 3 * c.distinct.size() <= rows ||
                   c.distinct.size() == 1;
        };
        const auto is_unique = [&](size_t column) {
            return rows >= 8 && table_[column].distinct.size() == rows;
        };
        const bool unlike_kinds = table_[usual_.columns[0]].kind != table_[usual_.columns[1]].kind;
        const bool all_integers = !unlike_kinds && table_[usual_.columns[0]].kind == Kind::kInteger;
        const bool no_attribute_ids = leaves_out(best, [&](size_t c) { return is_attribute(c); });
        // A few small numbers overlap by chance, as weights do with ids.
        const bool is_telling = table_[best.columns[0]].kind == Kind::kText || best.values >= 6 ||
                                leaves_out(best, [&](size_t c) {
                                    return table_[c].distinct.size() == 1 ||
                                           table_[c].kind == Kind::kDate ||
                                           (table_[c].counts_rows && usual_.shared == 0 &&
                                            best.overlap >= kMuchOverlap);
                                });
        const bool has_runner_up = rivals_.size() > 1 && rivals_[1].score > 0.75 * rivals_[0].score;
        const auto take = [&](bool is_sure) {
            return EndpointChoice{
                best.columns, is_sure && !has_runner_up ? Ground::kData : Ground::kDoubtful,
                is_sure && has_runner_up ? rivals_[1].pair.columns : usual_.columns};
        };
        const EndpointChoice keep_in_doubt{usual_.columns, Ground::kDoubtful, best.columns};
        const EndpointChoice keep{usual_.columns};

        if (usual_.are_one_to_one) return take(false);
        if (gives_way(usual_) && share_ids(best)) return take(true);
        if (usual_.is_short_interval && !share_ids(usual_)) return keep_in_doubt;
        // A log of contacts begins with their times, which only by chance are ids too.
        const size_t first = usual_.columns[0];
        if (table_[first].ascends && best.columns == Columns{first + 1, first + 2} &&
            best.are_alike && best.overlap >= kMuchOverlap && usual_.overlap < kSomeOverlap &&
            usual_.containment < 0.5 && best.values >= 6 &&
            (table_.is_whole() || !table_[first + 1].is_grouped))
            return {best.columns, Ground::kData, usual_.columns};
        if (are_unrelated(usual_)) {
            const bool flawed = no_attribute_ids || has_no_ids(usual_) ||
                                leaves_out(best, is_relation) ||
                                (!all_integers && leaves_out(best, is_unique));
            const bool keeps_a_column =
                has(best.columns, usual_.columns[0]) || has(best.columns, usual_.columns[1]);
            if (share_ids(best)) {
                if (is_telling && (flawed || (keeps_a_column && !all_integers)) &&
                    (keeps_a_column || no_attribute_ids || has_no_ids(usual_) ||
                     best.new_pairs >= usual_.new_pairs / 2))
                    return take(flawed && (!all_integers || no_attribute_ids));
                return best.overlap >= kMuchOverlap || !usual_.are_alike ? keep_in_doubt : keep;
            }
            if (flawed && !are_times(best) &&
                (!usual_.are_alike || (!all_integers && leaves_out(best, is_relation))))
                return take(!all_integers && rows >= 100 && best.shared > 0);
            return no_attribute_ids && !are_times(usual_) ? keep_in_doubt : keep;
        }

        // The usual columns share ids. Small integers do so by chance, so a far better pair counts.
        if (!is_telling) return keep;
        if (no_attribute_ids && !are_times(usual_)) {
            if (best.overlap >= usual_.overlap + 0.2)
                return take(best.overlap >= 2 * usual_.overlap);
            if (best.overlap + 0.1 >= usual_.overlap && best.are_alike) return keep_in_doubt;
        }
        if (leaves_out(best, is_relation) && !usual_.are_alike && best.are_alike &&
            best.overlap >= 2 * usual_.overlap)
            return take(false);
        const bool is_far_better = best.overlap >= kMuchOverlap &&
                                   best.overlap >= 2.5 * usual_.overlap && best.values >= 12 &&
                                   (table_.is_whole() || usual_.containment < 0.5);
        return is_far_better ? keep_in_doubt : keep;
    }

    const TableEvidence& table_;
    std::span<const std::string> names_;
    PairEvidence usual_;
    std::vector<Rival> rivals_;
};

}  // namespace

EndpointChoice choose_endpoints(const TableEvidence& table, std::span<const std::string> names,
                                NamesFrom origin, Columns usual) {
    if (table.rows() == 0 || std::max(usual[0], usual[1]) >= table.width()) {
        if (const auto known = find_endpoint_names(names)) return {*known};
        return {usual};
    }
    return EndpointChooser(table, names, usual).choose(origin);
}

}  // namespace trilith
