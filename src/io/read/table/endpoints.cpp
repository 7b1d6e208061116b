#include "io/read/table/endpoints.h"

#include "runtime/errors.h"

namespace trilith {
namespace {

bool are_apart(Columns one, Columns other) { return !has(one, other[0]) && !has(one, other[1]); }

Sharing some_id_if(bool is_needed) { return is_needed ? Sharing::kSomeId : Sharing::kNothing; }

class EndpointChooser {
public:
    EndpointChooser(const TableSample& sample, const TableEvidence& table,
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

    EndpointChoice choose(bool may_use_keys) {
        std::vector<NamedPair> named = find_named_pairs(sample_.names);
        const auto has_key = [&](const NamedPair& pair) {
            return is_aside(pair.columns[0]) || is_aside(pair.columns[1]);
        };
        const auto is_own = [&](const NamedPair& pair) { return pair.is_plain && !has_key(pair); };
        if (!may_use_keys || std::ranges::any_of(named, is_own)) std::erase_if(named, has_key);
        EndpointChoice choice = choose_among(named);
        if (!may_use_keys || !choice.doubt.empty()) return choice;
        const auto [first, second] = choice.columns;
        if (is_aside(second)) return beside_own_pairs(choice);
        if (find_named_pair(sample_.names, choice.columns)) return choice;
        for (const size_t key : sample_.asides) {
            const bool recurs = table_[key].kind == ColumnEvidence::Kind::kText &&
                                table_.pair({key, first}).shared > 0;
            if (key < sample_.names.size() && !is_taken(key) &&
                (recurs || names_a_vertex(sample_.names[key])))
                return in_doubt({{key, first}, choice.columns});
        }
        return choice;
    }

private:
    bool is_aside(size_t column) const { return std::ranges::count(sample_.asides, column) > 0; }

    // Names have made a key an end. The file's own columns may hold the graph all the same.
    EndpointChoice beside_own_pairs(EndpointChoice choice) const {
        for (const Columns own : plain_pairs()) {
            if (has(own, choice.columns[0]))
                return in_doubt({{choice.columns[1], choice.columns[0]}, own});
        }
        choice.must_share = Sharing::kSomeId;
        return choice;
    }

    EndpointChoice choose_among(const std::vector<NamedPair>& named) {
        const Columns first = {free_[0], free_[1]};
        const bool names_others = std::ranges::any_of(named, [&](const NamedPair& pair) {
            return pair.is_plain && pair.columns != first && !sample_.are_names_unsure;
        });
        if (free_.size() == 2 && !names_others) return {first};
        if (auto choice = by_names(named)) return std::move(*choice);
        if (sample_.rows == 0) return {first};
        std::vector<std::string> free_names;
        for (const size_t column : free_) {
            if (column < sample_.names.size()) free_names.push_back(sample_.names[column]);
        }
        const bool has_header =
            !free_names.empty() && !sample_.are_names_unsure && !are_numbered(free_names);
        return has_header ? below_header() : without_header();
    }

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

    bool is_borne_out(const NamedPair& pair) const {
        const auto [a, b] = pair.columns;
        if (b >= sample_.width || is_taken(a) || is_taken(b) ||
            (is_attribute(a) && is_attribute(b)))
            return false;
        if (sample_.rows == 0) return pair.is_plain;
        const bool needs_no_data = pair.has_roles || pair.is_plain;
        const bool has_ids = !either(pair.columns, [](const auto& column) {
            return column.kind == ColumnEvidence::Kind::kMeasure;
        });
        return ((needs_no_data && !sample_.are_names_unsure)
                    ? has_ids
                    : table_.pair(pair.columns).is_plain) &&
               !is_period(pair.columns);
    }

    // The pairs that the data offers in place of one that only describes the ends, as their ages,
    // their countries or the years of their tie do.
    std::vector<Columns> rivals_of_named(Columns best, bool has_plain_names,
                                         std::span<const NamedPair> named) const {
        constexpr int kLastYear = 2100;
        const PairEvidence evidence = table_.pair(best);
        const ColumnEvidence& start = table_[best[0]];
        const bool may_be_period =
            evidence.is_interval || (start.is_time && start.greatest <= kLastYear);
        const bool is_weak = !has_plain_names || !evidence.is_plain || may_be_period;
        const bool may_be_classes = start.kind == ColumnEvidence::Kind::kText &&
                                    kRowsOfClass * evidence.ids <= start.filled;
        if (!is_weak && !may_be_classes) return {};
        const auto is_rival = [&](Columns other) {
            const PairEvidence rival = table_.pair(other);
            const bool are_words = table_[other[0]].kind == ColumnEvidence::Kind::kText;
            if (!are_apart(best, other) || are_same_graph(best, other) || counts_rows(other) ||
                (has_plain_names && rival.shared == 0))
                return false;
            const bool has_members =
                may_be_classes && rival.ids >= kMembersOfClass * evidence.ids &&
                (are_words || (other < best && names_a_vertex(sample_.names[other[0]])));
            if (has_members || !is_weak) return has_members;
            const bool is_named = std::ranges::count(named, other, &NamedPair::columns) > 0;
            if (may_be_period && are_words) return !is_named;
            if (rival.ids > evidence.ids) return true;
            return !has_plain_names &&
                   ((!evidence.is_plain && rival.shared > evidence.shared) ||
                    (start.kind == ColumnEvidence::Kind::kInteger && other < best && !is_named));
        };
        std::vector<Columns> rivals = plain_pairs();
        std::erase_if(rivals, std::not_fn(is_rival));
        return rivals;
    }

    std::optional<EndpointChoice> by_names(std::vector<NamedPair> named) const {
        // The plain names are tried first, so that a wide table is mostly left unread.
        std::vector<Columns> pairs;
        bool are_plain = false;
        std::stable_partition(named.begin(), named.end(), std::mem_fn(&NamedPair::is_plain));
        for (const NamedPair& pair : named) {
            if ((are_plain && !pair.is_plain) || pairs.size() == kMostListed) break;
            if (!is_borne_out(pair)) continue;
            pairs.push_back(pair.columns);
            are_plain = pair.is_plain;
        }
        if (pairs.empty()) return std::nullopt;
        const Columns best = fullest(pairs);
        const PairEvidence evidence = table_.pair(best);
        std::erase_if(pairs, [&](Columns other) { return are_same_graph(best, other); });
        for (const Columns rival : rivals_of_named(best, are_plain, named)) {
            if (std::ranges::count(pairs, rival) == 0) pairs.push_back(rival);
        }
        // Clients and servers share no id, and are more than their networks or ports.
        const Columns first = {free_[0], free_[1]};
        if (!are_plain && pairs.empty() && are_apart(best, first) && !is_attribute(first[0]) &&
            !is_attribute(first[1]) && !are_same_graph(best, first) &&
            !either(first,
                    [](const auto& column) {
                        return column.kind != ColumnEvidence::Kind::kText ||
                               column.distinct.size() == column.filled;
                    }) &&
            table_.pair(first).are_alike && !table_.pair(first).are_copies &&
            table_.pair(first).ids > evidence.ids)
            pairs.push_back(first);
        if (pairs.empty())
            return EndpointChoice{best, EndpointChoice::kNames,
                                  some_id_if(!are_plain && evidence.shared == 0)};
        pairs.insert(pairs.begin(), best);
        return in_doubt(pairs);
    }

    // Of pairs that give the same graph, the first that lacks the fewest ids.
    Columns fullest(std::span<const Columns> pairs) const {
        return std::ranges::max(pairs, {}, [&](Columns columns) {
            return table_[columns[0]].filled + table_[columns[1]].filled;
        });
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

    // Ids such as 1004.4150 look like measures.
    EndpointChoice by_names_alone() const {
        const auto named = find_endpoint_names(sample_.names);
        if (!named || is_taken((*named)[0]) || is_taken((*named)[1])) return in_doubt({});
        return {*named, EndpointChoice::kNames, Sharing::kSomeId};
    }

    // Only their names have ruled the other columns out, and one such as `index` may mislead.
    EndpointChoice beside_attributes(Columns left) const {
        const PairEvidence evidence = table_.pair(left);
        if (evidence.is_plain || evidence.are_alike || table_[left[0]].filled < kLeastTellingRows)
            return by_data(left);
        for (const size_t column : free_) {
            const Columns rival = {column, left[0]};
            if (column < left[0] && table_.pair(rival).is_plain && !counts_rows(rival) &&
                table_.pair(rival).are_alike)
                return in_doubt({rival, left});
        }
        return by_data(left);
    }

    EndpointChoice below_header() const {
        std::vector<size_t> candidates;
        std::ranges::copy_if(free_, std::back_inserter(candidates), [&](size_t column) {
            return !is_attribute(column) && table_[column].may_hold_ids();
        });
        if (candidates.size() < 2) return by_names_alone();
        const Columns first = {candidates[0], candidates[1]};
        if (candidates.size() == 2 && !table_.pair(first).are_copies)
            return beside_attributes(first);

        std::vector<Columns> pairs = plain_pairs();
        std::erase_if(pairs, [&](Columns pair) { return is_period(pair); });
        // Row numbers meet small ids by chance.
        if (!std::ranges::all_of(pairs, [&](Columns pair) { return counts_rows(pair); }))
            std::erase_if(pairs, [&](Columns pair) { return counts_rows(pair); });
        if (pairs.empty()) return in_doubt({});
        const Columns best = fullest(pairs);
        const PairEvidence evidence = table_.pair(best);
        if (!std::ranges::all_of(pairs, [&](Columns pair) { return are_same_graph(best, pair); }))
            return in_doubt(pairs);
        // Two classes or kinds share their few words too.
        const bool are_classes =
            kRowsOfClass * evidence.ids <= table_[best[0]].filled && are_apart(best, first);
        const bool is_sure =
            table_[best[0]].kind == ColumnEvidence::Kind::kText || table_.pair(first).are_copies;
        if (best == first || (is_sure && !are_classes) || replaces(best, first))
            return by_data(best);
        return in_doubt({best, first});
    }

    EndpointChoice without_header() {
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
            usual.shared > 0 && table_[rivals[0][0]].kind == ColumnEvidence::Kind::kInteger)
            return {first, EndpointChoice::kPlace, Sharing::kRange};
        rivals.push_back(first);
        return in_doubt(rivals);
    }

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
    // A class, such as a country, is in at least this many rows and has this many members.
    static constexpr size_t kRowsOfClass = 8;
    static constexpr size_t kMembersOfClass = 4;
    static constexpr size_t kLeastTellingRows = 20;

    const TableSample& sample_;
    const TableEvidence& table_;
    std::span<const size_t> taken_;
    std::vector<size_t> free_;  // The columns that are searched.
};

}  // namespace

EndpointChoice choose_endpoints(const TableSample& sample, const TableEvidence& table,
                                std::span<const size_t> taken, bool may_use_keys) {
    return EndpointChooser(sample, table, taken).choose(may_use_keys);
}

std::string unshared_fault(Sharing needed, const std::string& flag) {
    return fmt::format(
        "the columns that were taken for the endpoints share {}; give {} with the right ones, or "
        "{} "
        "if these are",
        needed == Sharing::kSomeId ? "no id, which leaves no triangle"
                                   : "no range of ids, and another column could be an endpoint",
        option("columns"), flag);
}

std::string flag_for(Columns columns, std::span<const std::string> names, bool labels_come_first) {
    if (labels_come_first && std::ranges::any_of(names, all_digits))
        return option("columns", excerpt(names[columns[0]]) + ',' + excerpt(names[columns[1]]));
    std::string flag = option("columns", fmt::format("{},{}", columns[0] + 1, columns[1] + 1));
    if (std::max(columns[0], columns[1]) >= names.size()) return flag;
    return fmt::format("{} ({} and {})", flag, excerpt(names[columns[0]]),
                       excerpt(names[columns[1]]));
}

}  // namespace trilith
