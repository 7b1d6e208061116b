// Without a header the endpoints are the first two columns, unless the data speaks against those.
#include "io/read/table/endpoint_search.h"

namespace trilith {
namespace {

class HeaderlessChooser : EndpointSearch {
public:
    explicit HeaderlessChooser(const EndpointSearch& search) : EndpointSearch(search) {}

    EndpointChoice choose() {
        while (free_.size() > 2 && table_[free_[0]].filled == 0) free_.erase(free_.begin());
        const Columns first = {free_[0], free_[1]};
        if (free_.size() == 2) return {first};
        const PairEvidence usual = table_.pair(first);
        // Edges are also written with the lesser end first, but then mostly in order.
        const bool may_be_period =
            usual.is_interval && !table_[first[0]].is_grouped && table_[first[0]].filled >= 8;
        const bool is_flawed = usual.are_copies || may_be_period ||
                               table_[first[0]].kind != table_[first[1]].kind ||
                               table_[first[0]].kind == ColumnEvidence::Kind::kMeasure ||
                               table_[first[0]].is_time != table_[first[1]].is_time;

        // A few small numbers overlap by chance, as weights do with ids.
        constexpr size_t kLeastTellingIds = 6;
        std::vector<Columns> rivals = plain_pairs();
        std::erase_if(rivals, [&](Columns pair) {
            const PairEvidence rival = table_.pair(pair);
            return pair == first || is_period(pair) ||
                   (table_[pair[0]].kind == ColumnEvidence::Kind::kInteger && !is_flawed &&
                    !(table_[first[0]].counts_rows && pair[0] != first[0] &&
                      (!table_.is_whole() || !usual.is_plain)) &&
                    (2 * rival.shared < rival.ids || rival.ids < kLeastTellingIds));
        });
        // An edge list seldom has just one row for each of its first ids, as a numbered table has.
        const Columns next = {first[1], free_[2]};
        const bool is_numbered = table_[first[0]].counts_rows &&
                                 table_[first[0]].filled >= kLeastTellingRows &&
                                 table_[next[1]].may_hold_ids() && !counts_rows(next);
        if (is_numbered && std::ranges::count(rivals, next) == 0 && table_.pair(next).are_alike)
            return in_doubt({next, first});
        const bool has_rival_apart =
            std::ranges::any_of(rivals, [&](Columns pair) { return are_apart(first, pair); });
        if (usual.is_plain && !is_period(first) && !(may_be_period && has_rival_apart))
            return beside_rivals(first, rivals);
        // The classes of two people, which come after them, are no rivals of theirs.
        std::erase_if(rivals, [&, all = rivals](Columns pair) {
            return std::ranges::any_of(all, [&](Columns other) {
                return other[1] < pair[0] && table_.determines(other, pair);
            });
        });
        if (rivals.size() == 1 && replaces(rivals[0], first) &&
            (is_flawed || table_[rivals[0][0]].kind == ColumnEvidence::Kind::kText ||
             table_.pair(rivals[0]).ids >= kLeastTellingIds))
            return by_data(rivals[0]);
        const bool has_measure = either(first, [](const auto& column) {
            return column.kind == ColumnEvidence::Kind::kMeasure;
        });
        const bool has_later_names =
            std::any_of(free_.begin() + 2, free_.end(), [&](size_t column) {
                return table_[column].kind == ColumnEvidence::Kind::kText &&
                       table_[column].distinct.size() > 1;
            });
        if (rivals.empty() && !usual.are_copies && !has_measure)
            return by_place(first, usual.shared == 0 && (has_later_names || is_numbered));
        // Had the first column nothing to do with the second, some rows would have the same in
        // both.
        if (!is_flawed && !table_.is_whole() && table_[first[0]].ascends && usual.loops == 0 &&
            usual.shared > 0 && std::ranges::all_of(rivals, [&](Columns pair) {
                return table_[pair[0]].kind == ColumnEvidence::Kind::kInteger;
            }))
            return {first, EndpointChoice::kPlace, Sharing::kRange};
        rivals.push_back(first);
        return in_doubt(rivals);
    }

private:
    // Counts, steps of time and kinds of edge are a few numbers beside two columns of many. So are
    // the first sources of a sorted list, which only its further rows tell from those.
    EndpointChoice by_place(Columns first, bool must_meet) const {
        const PairEvidence usual = table_.pair(first);
        const auto could_be_ends = [&](Columns pair) {
            return pair != first && !are_apart(pair, first) && !counts_rows(pair) &&
                   table_[pair[0]].kind == ColumnEvidence::Kind::kInteger &&
                   (pair[0] == first[1] || table_.pair(pair).are_alike || !usual.is_plain);
        };
        const bool has_rival = (table_[first[0]].is_grouped || !usual.are_alike) &&
                               std::ranges::any_of(plain_pairs(), could_be_ends);
        // The ranges of a few rows differ by chance.
        const bool are_many = table_[first[0]].filled >= kLeastTellingRows;
        return {first, EndpointChoice::kPlace,
                has_rival && are_many ? Sharing::kRange : some_id_if(must_meet || has_rival)};
    }

    // The first two share their ids. So do those of adjacency rows, and an index and small ids.
    EndpointChoice beside_rivals(Columns first, const std::vector<Columns>& rivals) const {
        // Unrelated numbers are equal now and then, but most graphs have no loops.
        constexpr size_t kLeastTellingLoops = 3;
        const PairEvidence usual = table_.pair(first);
        for (const Columns rival : rivals) {
            const PairEvidence evidence = table_.pair(rival);
            const bool are_numbers = table_[rival[0]].kind == ColumnEvidence::Kind::kInteger;
            const bool avoids_loops = are_numbers && !are_apart(rival, first) &&
                                      !counts_rows(rival) && evidence.loops == 0 &&
                                      usual.loops >= kLeastTellingLoops;
            // As hours and minutes, or months and days, stand before two columns of names.
            const bool has_other_names = !are_numbers &&
                                         table_[first[0]].kind == ColumnEvidence::Kind::kInteger &&
                                         !table_.determines(first, rival);
            if (avoids_loops || has_other_names) return in_doubt({rival, first});
        }
        const ColumnEvidence& start = table_[first[0]];
        const bool has_one_row_each = start.distinct.size() == start.filled;
        const Columns next = {first[1], free_[2]};
        if (std::ranges::count(rivals, next) == 0 ||
            (start.kind == ColumnEvidence::Kind::kInteger && !has_one_row_each))
            return by_place(first, false);
        EndpointChoice choice = in_doubt({first, next});
        choice.doubt += fmt::format(", or {} or metis if each row is a vertex's neighbours",
                                    option("input-format", "adjlist"));
        return choice;
    }
};

}  // namespace

EndpointChoice choose_without_header(const EndpointSearch& search) {
    return HeaderlessChooser(search).choose();
}

}  // namespace trilith
