#include "input/layout/column_names.h"

#include <algorithm>
#include <vector>

#include "base/text.h"

namespace trilith {
namespace {

using WordPair = std::array<std::string_view, 2>;

// What tells the two ends apart, on its own or beside a noun.
constexpr auto kRoles = std::to_array<WordPair>({
    {"source", "target"},     {"source", "destination"}, {"source", "dest"},
    {"src", "dst"},           {"src", "dest"},           {"src", "tgt"},
    {"src", "trg"},           {"src", "target"},         {"from", "to"},
    {"start", "end"},         {"head", "tail"},          {"origin", "destination"},
    {"origin", "dest"},       {"sender", "receiver"},    {"sender", "recipient"},
    {"parent", "child"},      {"ego", "alter"},          {"citing", "cited"},
    {"follower", "followee"}, {"follower", "followed"},  {"left", "right"},
    {"subject", "object"},    {"caller", "callee"},      {"bait", "prey"},
});
constexpr auto kMoreRoles = std::to_array<WordPair>({
    {"payer", "payee"},
    {"buyer", "seller"},
    {"orig", "dest"},
    {"out", "in"},
    {"first", "second"},
    {"one", "two"},
    {"winner", "loser"},
    {"departure", "arrival"},
    {"pre", "post"},
    {"home", "away"},
    {"exporter", "importer"},
});

// These need a noun, since "a b" and "1 2" are edges.
constexpr auto kCounters = std::to_array<WordPair>(
    {{"1", "2"}, {"a", "b"}, {"0", "1"}, {"i", "j"}, {"u", "v"}, {"x", "y"}});
constexpr auto kNouns = std::to_array<std::string_view>({
    "ip",        "node",     "nodeid",  "nodename", "vertex",     "vertexid", "id",
    "name",      "label",    "protein", "gene",     "user",       "userid",   "person",
    "author",    "actor",    "item",    "entity",   "interactor", "page",     "character",
    "numericid", "endpoint", "account", "airport",  "symbol",     "word",
});

// "From Node Id", "from_node_id" and ":FROM_NODE_ID" are one name.
std::string simplified(std::string_view name) {
    std::string simple = lowercase(name);
    std::erase_if(simple, [](char c) { return contains(" _-.:#~", {&c, 1}); });
    return simple;
}

std::optional<Columns> find_pair(const std::vector<std::string>& names, const std::string& first,
                                 const std::string& second) {
    const auto a = std::ranges::find(names, first);
    const auto b = std::ranges::find(names, second);
    if (a == names.end() || b == names.end()) return std::nullopt;
    return Columns{static_cast<size_t>(a - names.begin()), static_cast<size_t>(b - names.begin())};
}

std::optional<Columns> find_with_noun(const std::vector<std::string>& names, WordPair words,
                                      bool either_side) {
    const std::string first(words[0]);
    const std::string second(words[1]);
    for (const std::string_view view : kNouns) {
        const std::string noun(view);
        if (const auto found = find_pair(names, noun + first, noun + second)) return found;
        if (!either_side) continue;
        if (const auto found = find_pair(names, first + noun, second + noun)) return found;
    }
    return std::nullopt;
}

template <class Pairs>
bool is_one_of(const Pairs& pairs, std::string_view one, std::string_view other) {
    return std::ranges::any_of(pairs, [&](const WordPair& pair) {
        return pair == WordPair{one, other} || pair == WordPair{other, one};
    });
}

}  // namespace

std::vector<std::string> words_in(std::string_view name) {
    const auto class_of = [](char c) {
        return is_digit(c)                                 ? 1
               : c >= 'A' && c <= 'Z'                      ? 2
               : (c >= 'a' && c <= 'z') || (c & 0x80) != 0 ? 3
                                                           : 0;
    };
    std::vector<std::string> words;
    int before = 0;
    // Neo4j adds the space of a column's ids in brackets.
    for (const char c : name.substr(0, std::min<size_t>(name.find('('), 100))) {
        const int now = class_of(c);
        if (now != 0 && now != before && !(before == 2 && now == 3)) words.emplace_back();
        if (now != 0) words.back() += lowercase({&c, 1});
        before = now;
    }
    return words;
}

std::vector<NamedPair> find_twin_names(std::span<const std::string> header) {
    constexpr size_t kMostColumns = 64;
    std::vector<std::vector<std::string>> names;
    for (const std::string& name : header.first(std::min(header.size(), kMostColumns)))
        names.push_back(words_in(name));
    std::vector<NamedPair> pairs;
    for (size_t a = 0; a < names.size(); ++a) {
        for (size_t b = a + 1; b < names.size(); ++b) {
            if (names[a].empty() || names[a].size() != names[b].size()) continue;
            const auto [one, other] = std::ranges::mismatch(names[a], names[b]);
            // LDBC gives both ends the same name.
            if (one == names[a].end()) {
                if (!all_digits(names[a][0]) && names[a].back() == "id")
                    pairs.push_back({{a, b}, false});
                continue;
            }
            if (!std::equal(one + 1, names[a].end(), other + 1)) continue;
            if (is_one_of(kRoles, *one, *other)) {
                pairs.push_back({{a, b}, true});
            } else if (is_one_of(kMoreRoles, *one, *other) ||
                       (names[a].size() > 1 && is_one_of(kCounters, *one, *other))) {
                pairs.push_back({{a, b}, false});
            }
        }
    }
    return pairs;
}

bool names_an_attribute(std::string_view name) {
    return is_among(simplified(name),
                    "id index idx row rowid edge edgeid eid key time timestamp date datetime year "
                    "weight score type label relation relationship predicate interaction layer");
}

std::optional<Columns> find_endpoint_names(std::span<const std::string> header) {
    std::vector<std::string> names;
    for (const std::string& name : header) names.push_back(simplified(name));
    if (std::ranges::all_of(names, all_digits)) return std::nullopt;
    // The plainest names win: in "source,target,start,end" the last two are times. Weaker ones
    // count only in the first columns, after any index.
    constexpr size_t kStrongRoles = 9;
    for (size_t i = 0; i < kRoles.size(); ++i) {
        auto found = find_pair(names, std::string(kRoles[i][0]), std::string(kRoles[i][1]));
        if (!found) found = find_with_noun(names, kRoles[i], true);
        const bool times = kRoles[i][0] == "start" || kRoles[i][0] == "left";
        if (found && (!times || std::min((*found)[0], (*found)[1]) <= 1)) return found;
        if (i + 1 != kStrongRoles) continue;
        for (const WordPair words : kCounters) {
            if (const auto counted = find_with_noun(names, words, false)) return counted;
        }
    }
    return std::nullopt;
}

bool names_run_backward(std::string_view first, std::string_view second) {
    const auto words = std::array{words_in(first), words_in(second)};
    const auto is_turned = [&](const WordPair& roles) {
        return std::ranges::count(words[0], roles[1]) > 0 &&
               std::ranges::count(words[1], roles[0]) > 0;
    };
    return std::ranges::any_of(kRoles, is_turned) || std::ranges::any_of(kMoreRoles, is_turned);
}

std::optional<size_t> find_column(std::span<const std::string> header, const std::string& chosen) {
    if (const auto number = to_number(chosen)) return *number - 1;
    auto found = std::ranges::find(header, chosen);
    if (found == header.end()) found = std::ranges::find(header, lowercase(chosen), lowercase);
    return found == header.end() ? std::nullopt
                                 : std::optional(narrow<size_t>(found - header.begin()));
}

std::optional<Columns> find_chosen(std::span<const std::string> header,
                                   std::span<const std::string> chosen) {
    const auto first = find_column(header, chosen[0]);
    const auto second = find_column(header, chosen[1]);
    return first && second ? std::optional(Columns{*first, *second}) : std::nullopt;
}

}  // namespace trilith
