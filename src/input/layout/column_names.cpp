#include "input/layout/column_names.h"

#include <algorithm>
#include <vector>

#include "base/text.h"

namespace trilith {
namespace {

// What tells the two ends apart, on its own or beside any noun. The plainest come first.
struct Roles {
    std::string_view first;
    std::string_view seconds;
    bool give_direction;
    /// The others are common words, which the data must bear out.
    bool name_ends_alone;
};
constexpr auto kRoles = std::to_array<Roles>({
    {"source", "target destination dest", true, true},
    {"src", "dst dest tgt trg target", true, true},
    {"from", "to", true, true},
    {"start", "end", true, true},
    {"head", "tail", false, true},
    {"origin", "destination dest", true, true},
    {"sender", "receiver recipient", true, true},
    {"parent", "child", false, true},
    {"ego", "alter", false, true},
    {"citing", "cited", true, true},
    {"follower", "followee followed", true, true},
    {"left", "right", false, true},
    {"subject", "object", false, true},
    {"caller", "callee", true, true},
    {"bait", "prey", false, true},
    {"payer", "payee", true, false},
    {"orig", "dest", true, false},
    {"buyer", "seller", false, false},
    {"out", "in", false, false},
    {"first", "second", false, false},
    {"one", "two", false, false},
    {"winner", "loser", false, false},
    {"departure", "arrival", false, false},
    {"exporter", "importer", false, false},
    {"pre", "post", false, false},
    {"home", "away", false, false},
});

// These need a noun, since "a b" and "1 2" are edges.
constexpr std::string_view kCounters = "12 ab 01 ij uv xy";

// "From Node Id", "from_node_id" and ":FROM_NODE_ID" are one name.
std::string simplified(std::string_view name) {
    std::string simple = lowercase(name);
    std::erase_if(simple, [](char c) { return contains(" _-.:#~", {&c, 1}); });
    return simple;
}

// The pairs of names that are the two words with the same noun before or after them, or with none.
std::vector<Columns> find_pairs(const std::vector<std::string>& names, std::string_view first,
                                std::string_view second) {
    std::vector<Columns> found;
    for (size_t a = 0; a < names.size(); ++a) {
        std::string twin = names[a];
        if (!twin.starts_with(first) && !twin.ends_with(first)) continue;
        twin.replace(twin.starts_with(first) ? 0 : twin.size() - first.size(), first.size(),
                     second);
        const auto b = narrow<size_t>(std::ranges::find(names, twin) - names.begin());
        if (b < names.size() && twin == second) return {{a, b}};
        if (b < names.size()) found.push_back({a, b});
    }
    return found;
}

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
            const Roles* roles =
                roles_of(*one, *other) != nullptr ? roles_of(*one, *other) : roles_of(*other, *one);
            if (roles != nullptr ||
                (names[a].size() > 1 &&
                 is_among(std::min(*one, *other) + std::max(*one, *other), kCounters)))
                pairs.push_back({{a, b}, roles != nullptr && roles->name_ends_alone});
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
    // Where several pairs have the same roles, as ports and addresses do, the data must choose.
    for (const Roles& roles : kRoles) {
        for (const std::string_view second : split(roles.name_ends_alone ? roles.seconds : "")) {
            const auto found = find_pairs(names, roles.first, second);
            if (found.size() > 1) return std::nullopt;
            const bool is_common = roles.first == "start" || roles.first == "left";
            if (!found.empty() && (!is_common || std::min(found[0][0], found[0][1]) <= 1))
                return found[0];
        }
        for (const std::string_view counters : split(roles.first == "from" ? kCounters : "")) {
            for (const Columns found :
                 find_pairs(names, counters.substr(0, 1), counters.substr(1))) {
                if (std::string_view noun = names[found[0]];
                    is_among(noun.substr(0, noun.size() - 1),
                             "id node nodeid vertex name protein gene user"))
                    return found;
            }
        }
    }
    return std::nullopt;
}

bool names_run_backward(std::string_view first, std::string_view second) {
    const Roles* roles = roles_in(second, first);
    return roles != nullptr && roles->give_direction && roles_in(first, second) == nullptr;
}

bool names_have_roles(std::string_view first, std::string_view second) {
    return roles_in(first, second) != nullptr || roles_in(second, first) != nullptr;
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
