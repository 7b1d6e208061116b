#include "io/read/table/column_names.h"

#include <algorithm>

#include "runtime/text.h"

namespace trilith {
namespace {

// The words that tell the two ends apart, on their own or beside any noun.
struct Roles {
    std::string_view first;
    std::string_view seconds;
    bool give_direction;
    /// The others are common words, which the data must bear out.
    bool are_plain;
};
constexpr auto kRoles = std::to_array<Roles>({
    {"source", "target destination dest sink", true, true},
    {"src", "dst dest tgt trg target", true, true},
    {"from", "to", true, true},
    {"head", "tail", false, true},
    {"origin", "destination dest", true, true},
    {"orig", "dest", true, true},
    {"sender", "receiver recipient", true, true},
    {"parent", "child", false, true},
    {"ego", "alter", false, true},
    {"citing", "cited", true, true},
    {"follower", "followee followed", true, true},
    {"subject", "object", false, true},
    {"caller", "callee", true, true},
    {"bait", "prey", false, true},
    {"payer", "payee", true, true},
    {"originator", "beneficiary", true, true},
    {"buyer", "seller", false, true},
    {"exporter", "importer", false, true},
    {"who", "whom", true, true},
    {"von", "nach an zu", true, true},
    {"quelle", "ziel", true, true},
    {"origen", "destino", true, true},
    {"absender", "empfänger", true, true},
    {"lender", "borrower", false, true},
    {"debtor", "creditor", false, true},
    {"mentor", "mentee", false, true},
    {"inviter", "invitee", true, true},
    {"client", "server", false, false},
    {"author", "coauthor", false, false},
    {"employee", "manager boss", false, false},
    {"package", "dependency", false, false},
    {"account", "counterparty", false, false},
    {"row", "col column", true, false},
    {"start", "end", true, false},
    {"left", "right", false, false},
    {"out", "in", false, false},
    {"first", "second", false, false},
    {"one", "two", false, false},
    {"winner", "loser", false, false},
    {"departure", "arrival", false, false},
    {"pre", "post", false, false},
    {"home", "away", false, false},
});
constexpr std::string_view kCounters = "12 01 ab ij st uv xy";
constexpr std::string_view kVertexNouns =
    "id ids idx index node vertex name label user account acct address addr ip url person protein "
    "gene";

const Roles* roles_of(std::string_view one, std::string_view other) {
    const auto* found = std::ranges::find_if(kRoles, [&](const Roles& roles) {
        return roles.first == one && is_among(other, roles.seconds);
    });
    return found == kRoles.end() ? nullptr : found;
}

const Roles* roles_in(std::string_view first, std::string_view second) {
    for (const std::string& one : words_in(first)) {
        for (const std::string& other : words_in(second)) {
            if (const Roles* roles = roles_of(one, other)) return roles;
        }
    }
    return nullptr;
}

// The words of a name, also where they run together as in fromnodeid or SRCADDR.
std::vector<std::string> roles_and_nouns(std::string_view name) {
    auto words = words_in(name);
    for (const std::string_view role : split("from to source target src dst")) {
        if (words.size() != 1 || !words[0].starts_with(role)) continue;
        const std::string noun = words[0].substr(role.size());
        if (noun == "nodeid" || is_among(noun, kVertexNouns))
            return {std::string(role), noun == "nodeid" ? "id" : noun};
    }
    return words;
}

std::optional<NamedPair> pair_of(Columns columns, const std::vector<std::string>& first,
                                 const std::vector<std::string>& second) {
    if (first.empty() || first.size() != second.size()) return std::nullopt;
    const auto [one, other] = std::ranges::mismatch(first, second);
    // LDBC and some banks give both ends the same name.
    if (one == first.end())
        return all_digits(first[0]) ? std::nullopt : std::optional(NamedPair{columns});
    if (!std::equal(one + 1, first.end(), other + 1)) return std::nullopt;
    const auto nouns = std::ranges::count_if(
        first, [](const std::string& word) { return is_among(word, kVertexNouns); });
    const bool name_vertices = nouns + 1 == std::ssize(first);
    const Roles* roles = roles_of(*one, *other);
    if (roles == nullptr) roles = roles_of(*other, *one);
    if (roles != nullptr)
        return NamedPair{columns, true, name_vertices && (roles->are_plain || nouns > 0)};
    if (!is_among(std::min(*one, *other) + std::max(*one, *other), kCounters) ||
        (first.size() == 1 && all_digits(*one)))
        return std::nullopt;
    return NamedPair{columns, false, name_vertices && nouns > 0};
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

std::vector<NamedPair> find_named_pairs(std::span<const std::string> names) {
    constexpr size_t kMostColumns = 512;
    std::vector<std::vector<std::string>> words;
    for (const std::string& name : names.first(std::min(names.size(), kMostColumns)))
        words.push_back(roles_and_nouns(name));
    std::vector<NamedPair> pairs;
    for (size_t a = 0; a < words.size(); ++a) {
        // A series such as x1, x2 and x3 has no two ends.
        const bool is_series = a + 2 < names.size() && are_numbered(names.subspan(a, 3));
        for (size_t b = a + 1; b < words.size() && !is_series; ++b) {
            const auto pair = pair_of({a, b}, words[a], words[b]);
            if (pair && !(a > 0 && b == a + 1 && are_numbered(names.subspan(a - 1, 3))))
                pairs.push_back(*pair);
        }
    }
    return pairs;
}

std::optional<NamedPair> find_named_pair(std::span<const std::string> names, Columns columns) {
    for (const NamedPair& pair : find_named_pairs(names)) {
        if (std::ranges::is_permutation(pair.columns, columns)) return pair;
    }
    return std::nullopt;
}

std::optional<Columns> find_endpoint_names(std::span<const std::string> names) {
    for (const NamedPair& pair : find_named_pairs(names)) {
        if (pair.is_plain) return pair.columns;
    }
    return std::nullopt;
}

std::vector<std::string_view> names_of_sources() {
    std::vector<std::string_view> names;
    for (const Roles& roles : kRoles) {
        if (roles.give_direction && roles.are_plain) names.push_back(roles.first);
    }
    return names;
}

bool names_a_source(std::string_view name) {
    return std::ranges::count(names_of_sources(), lowercase(name)) > 0;
}

bool names_an_attribute(std::string_view name) {
    auto words = words_in(name);
    const bool is_one_word = words.size() == 1;
    if (words.size() > 1 && (all_digits(words.back()) || is_among(words.back(), "in out")))
        words.pop_back();
    if (words.empty()) return false;
    return is_among(words.back(),
                    "time timestamp ts date datetime day month year weight score type kind amount "
                    "value count rating duration price cost distance length capacity currency "
                    "status sign relation relationship predicate interaction layer bytes pkts "
                    "packets vlan balance age degree") ||
           (is_one_word && is_among(words[0], "w n dist label index idx row rowid"));
}

bool is_usual_column_name(std::string_view name) {
    const auto words = words_in(name);
    return !words.empty() && name.size() > 1 &&
           (names_an_attribute(name) ||
            is_among(words.back(),
                     "id name node vertex user account address friend item person contact customer "
                     "supplier follows colleague member"));
}

bool names_a_vertex(std::string_view name) {
    const auto words = words_in(name);
    const auto is_role = [&](const Roles& roles) {
        return roles.are_plain && (roles.first == words[0] || is_among(words[0], roles.seconds));
    };
    return !words.empty() && !names_an_attribute(name) &&
           (is_usual_column_name(name) || std::ranges::any_of(kRoles, is_role));
}

bool names_a_type(std::string_view name) {
    const auto words = words_in(name);
    return (words.size() == 1 || (words.size() == 2 && is_among(words[1], "8 32 64 varying"))) &&
           is_among(words[0],
                    "string str text char chr character varchar nvarchar utf "
                    "object category int integer "
                    "bigint long number numeric decimal float double dbl real "
                    "bool boolean date datetime timestamp uuid");
}

bool are_numbered(std::span<const std::string> names) {
    const auto stem_of = [](std::string_view name) {
        return name.substr(0, name.find_last_not_of("0123456789") + 1);
    };
    return !names.empty() && std::ranges::all_of(names, [&](const std::string& name) {
        return stem_of(name) != name && stem_of(name) == stem_of(names[0]);
    });
}

bool names_run_backward(std::string_view first, std::string_view second) {
    const Roles* roles = roles_in(second, first);
    return roles != nullptr && roles->give_direction && roles_in(first, second) == nullptr;
}

bool names_have_roles(std::string_view first, std::string_view second) {
    return roles_in(first, second) != nullptr || roles_in(second, first) != nullptr;
}

std::optional<size_t> find_column(std::span<const std::string> names, std::string_view chosen) {
    auto found = std::ranges::find(names, chosen);
    // A year is a name.
    if (const auto number = to_number(chosen.substr(chosen.starts_with('$') ? 1 : 0));
        number && (*number <= names.size() || found == names.end()))
        return *number - 1;
    if (found == names.end()) found = std::ranges::find(names, lowercase(chosen), lowercase);
    return found == names.end() ? std::nullopt
                                : std::optional(narrow<size_t>(found - names.begin()));
}

std::optional<size_t> find_same_column(std::span<const std::string> names,
                                       std::span<const std::string> others, size_t column) {
    if (column >= others.size()) return std::nullopt;
    const std::string name = lowercase(others[column]);
    auto equals_before = std::ranges::count(others.first(column), name, lowercase);
    for (size_t found = 0; found < names.size(); ++found) {
        if (lowercase(names[found]) == name && equals_before-- == 0) return found;
    }
    return std::nullopt;
}

}  // namespace trilith
