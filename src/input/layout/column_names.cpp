#include "input/layout/column_names.h"

#include <algorithm>
#include <vector>

#include "base/text.h"

namespace trilith {
namespace {

using Words = std::array<std::string_view, 2>;

// What tells the two ends apart, on its own or beside a noun.
constexpr auto kRoles = std::to_array<Words>({
    {"source", "target"},     {"source", "destination"}, {"source", "dest"},
    {"src", "dst"},           {"src", "dest"},           {"src", "tgt"},
    {"src", "trg"},           {"src", "target"},         {"from", "to"},
    {"start", "end"},         {"head", "tail"},          {"origin", "destination"},
    {"origin", "dest"},       {"sender", "receiver"},    {"sender", "recipient"},
    {"parent", "child"},      {"ego", "alter"},          {"citing", "cited"},
    {"follower", "followee"}, {"follower", "followed"},  {"left", "right"},
    {"subject", "object"},    {"caller", "callee"},      {"bait", "prey"},
});
// These need a noun, since "a b" and "1 2" are edges.
constexpr auto kCounters =
    std::to_array<Words>({{"1", "2"}, {"a", "b"}, {"0", "1"}, {"i", "j"}, {"u", "v"}, {"x", "y"}});
constexpr auto kNouns = std::to_array<std::string_view>({
    "node",     "nodeid",  "nodename", "vertex",     "vertexid", "id",        "name",
    "label",    "protein", "gene",     "user",       "userid",   "person",    "author",
    "actor",    "item",    "entity",   "interactor", "page",     "character", "numericid",
    "endpoint", "account", "airport",  "symbol",     "word",
});

// "From Node Id", "from_node_id" and ":FROM_NODE_ID" are one name.
std::string simplified(std::string_view name) {
    std::string simple = lowercase(name);
    std::erase_if(simple, [](char c) { return contains(" _-.:#", {&c, 1}); });
    return simple;
}

std::optional<Columns> find_pair(const std::vector<std::string>& names, const std::string& first,
                                 const std::string& second) {
    const auto a = std::ranges::find(names, first);
    const auto b = std::ranges::find(names, second);
    if (a == names.end() || b == names.end()) return std::nullopt;
    return Columns{static_cast<size_t>(a - names.begin()), static_cast<size_t>(b - names.begin())};
}

std::optional<Columns> find_with_noun(const std::vector<std::string>& names, Words words,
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

}  // namespace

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
        for (const Words words : kCounters) {
            if (const auto counted = find_with_noun(names, words, false)) return counted;
        }
    }
    return std::nullopt;
}

std::optional<Columns> find_chosen(std::span<const std::string> header,
                                   std::span<const std::string> chosen) {
    Columns columns{};
    for (size_t i = 0; i < columns.size(); ++i) {
        auto found = std::ranges::find(header, chosen[i]);
        if (found == header.end())
            found = std::ranges::find(header, lowercase(chosen[i]), lowercase);
        if (const auto number = to_number(chosen[i])) {
            columns[i] = *number - 1;
        } else if (found != header.end()) {
            columns[i] = static_cast<size_t>(found - header.begin());
        } else {
            return std::nullopt;
        }
    }
    return columns;
}

}  // namespace trilith
