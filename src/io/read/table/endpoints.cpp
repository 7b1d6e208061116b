#include "io/read/table/endpoints.h"

#include "io/read/table/endpoint_search.h"
#include "runtime/errors.h"

namespace trilith {
namespace {

class EndpointChooser : EndpointSearch {
public:
    using EndpointSearch::EndpointSearch;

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
    // A class, such as a country, is in at least this many rows and has this many members.
    static constexpr size_t kRowsOfClass = 8;
    static constexpr size_t kMembersOfClass = 4;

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
        return has_header ? below_header() : choose_without_header(*this);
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

    // Ids such as 1004.4150 look like measures.
    EndpointChoice by_names_alone() const {
        const auto named = find_endpoint_names(sample_.names);
        const auto is_free = [&](size_t column) { return std::ranges::count(free_, column) > 0; };
        if (!named || !std::ranges::all_of(*named, is_free)) return in_doubt({});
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
};

}  // namespace

EndpointChoice choose_endpoints(const TableSample& sample, const TableEvidence& table,
                                std::span<const size_t> taken, bool may_use_keys) {
    return EndpointChooser(sample, table, taken).choose(may_use_keys);
}

std::string unshared_fault(Sharing needed, const std::string& flag) {
    return fmt::format(
        "the columns that were taken for the endpoints share {}; give {} with the right ones, or "
        "{} if these are",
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
