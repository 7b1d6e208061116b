#include "io/read/table/id_spaces.h"

namespace trilith {
namespace {

// Person in :START_ID(Person) and in Person.id. It is empty if the name declares none.
std::string_view declared_space(std::string_view name) {
    if (const size_t at = lowercase(name).find("_id(");
        at != std::string::npos && contains(name.substr(0, at), ":"))
        return name.substr(at + 4, name.find(')', at) - (at + 4));
    const std::string_view type = name.substr(0, name.find('.'));
    // Queries name their variables so too, but those are short, numbered, or in lower case.
    const bool is_type =
        type.size() > 2 && type[0] >= 'A' && type[0] <= 'Z' && std::ranges::none_of(type, is_digit);
    return is_type && is_among(name.substr(type.size()), ".id .id.1") ? type : "";
}

// The kind of thing that a name such as movieId numbers. It is empty if it could be any.
std::string kind_in(std::string_view name) {
    constexpr std::string_view kPeople =
        "user customer person people member client account author actor student employee patient "
        "player reviewer visitor voter reader buyer shopper developer contributor u uid";
    constexpr std::string_view kThings =
        "item product movie film book song track artist album game business hotel restaurant venue "
        "location place tag group event course job ad post comment question repo project paper "
        "article document word recipe video anime order store disease drug gene company team "
        "category topic";
    std::vector<std::string> words = words_in(name);
    const bool is_id = words.size() > 1 && is_among(words.back(), "id key idx no");
    if (is_id) words.pop_back();
    if (words.size() != 1) return "";
    std::string_view noun = words[0];
    if (noun.ends_with("id") && noun.size() > 3) noun.remove_suffix(2);
    if (is_among(noun, kPeople)) return "person";
    if (is_among(noun, kThings)) return std::string(noun);
    // Other words may be roles, as friend and cited are.
    constexpr std::string_view kRoleNouns =
        "friend contact parent child source target src dst dest from to other peer link ref "
        "reference reply root next prev previous node vertex boss spouse opponent recipient match "
        "mention neighbour sibling original duplicate similar";
    const auto endings = split("ed ee er or ing");
    const bool is_role =
        is_among(noun, kRoleNouns) ||
        std::ranges::any_of(endings, [&](auto ending) { return noun.ends_with(ending); });
    return is_id && !is_role && noun.size() > 2 ? '?' + std::string(noun) : "";
}

}  // namespace

std::optional<Columns> find_declared_ends(std::span<const std::string> header) {
    std::array<std::vector<size_t>, 3> found;  // Starts, ends, and columns with a type.
    for (size_t column = 0; column < header.size(); ++column) {
        const std::string name = lowercase(header[column]);
        const size_t kind = contains(name, ":start_id") ? 0 : contains(name, ":end_id") ? 1 : 2;
        if (kind < 2 || !declared_space(header[column]).empty()) found[kind].push_back(column);
    }
    if (!found[0].empty() && !found[1].empty()) return Columns{found[0][0], found[1][0]};
    return found[2].size() == 2 ? std::optional(Columns{found[2][0], found[2][1]}) : std::nullopt;
}

std::array<std::string, 2> declared_spaces(const std::array<std::string, 2>& names) {
    // Source.id and Target.id name roles.
    if (!find_declared_ends(names) ||
        (!contains(names[0] + names[1], "(") && names_have_roles(names[0], names[1])))
        return {};
    return {std::string(declared_space(names[0])), std::string(declared_space(names[1]))};
}

std::string fault_of_spaces(const std::array<std::string, 2>& names) {
    const std::array kinds = {kind_in(names[0]), kind_in(names[1])};
    if (kinds[0].empty() || kinds[1].empty() || kinds[0] == kinds[1] ||
        (kinds[0][0] == '?' && kinds[1][0] == '?') || find_declared_ends(names) ||
        names_have_roles(names[0], names[1]))
        return "";
    return fmt::format(
        "{} and {} seem to number different things; give {} if so, and such a graph has no "
        "triangles, or {} if equal ids are one vertex",
        excerpt(names[0]), excerpt(names[1]), option("id-spaces", "A,B"),
        option("id-spaces", "same"));
}

bool name_by_spaces(const InputOptions& options, bool are_named, Binding& binding) {
    const auto& [first, second] = binding.spaces;
    if (!are_named && first == second && options.id_spaces.size() != 2) {
        binding.spaces = {};
        return false;
    }
    binding.ids = IdKind::kText;
    if (options.ids == IdKind::kNumber) {
        binding.doubt = fmt::format("ids of several spaces are text; leave out {}, or give {}",
                                    option("ids", "number"), option("id-spaces", "same"));
    } else if (first.empty() && second.empty() && binding.has_data) {
        binding.doubt = fmt::format(
            "it declares no id spaces, as other inputs do; give it such a header, or give {}",
            option("id-spaces", "same"));
    } else if (options.id_spaces.empty() && first != second) {
        binding.notes.push_back(fmt::format(
            "the header declares two id spaces, so ids are written as {} and {} ({} overrides)",
            excerpt(first + ":7"), excerpt(second + ":7"), option("id-spaces", "same")));
    }
    return true;
}

}  // namespace trilith
