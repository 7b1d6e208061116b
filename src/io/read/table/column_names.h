// What the names of a table's columns say.
#pragma once

#include <array>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace trilith {

using Columns = std::array<size_t, 2>;
inline bool has(Columns columns, size_t column) {
    return columns[0] == column || columns[1] == column;
}

/// In lower case. They part at punctuation, at digits, and where a capital follows a small letter.
std::vector<std::string> words_in(std::string_view name);

/// Two names that differ in only one word, such as from_bank and to_bank, or hero1 and hero2.
struct NamedPair {
    Columns columns;
    /// They say "from" and "to" in some way, and do not just count.
    bool has_roles;
    /// They can mean only the ends of an edge, as source and target or from_id and to_id do.
    bool is_plain;
};
std::vector<NamedPair> find_named_pairs(std::span<const std::string> names);
/// The one that is those columns, in either order.
std::optional<NamedPair> find_named_pair(std::span<const std::string> names, Columns columns);
/// The first that is plain.
std::optional<Columns> find_endpoint_names(std::span<const std::string> names);

/// The words that plainly name the end that an edge comes from, in lower case.
std::vector<std::string_view> names_of_sources();
/// Whether it is one of those, in any letter case.
bool names_a_source(std::string_view name);

/// Whether it names something about an edge, such as its time, weight or kind, and no vertex.
bool names_an_attribute(std::string_view name);
/// Whether columns are often called so, and vertices seldom.
bool is_usual_column_name(std::string_view name);
/// Whether it names an end of an edge or a kind of vertex, as src and user_id do.
bool names_a_vertex(std::string_view name);
/// As string, VARCHAR(20) and <chr> do.
bool names_a_type(std::string_view name);
/// Whether a program has only numbered the columns, as in V1, V2 and V3.
bool are_numbered(std::span<const std::string> names);

/// Whether the names can only mean that an edge goes from the second to the first.
bool names_run_backward(std::string_view first, std::string_view second);
/// Whether they name the two ends in some way, as seller and buyer do.
bool names_have_roles(std::string_view first, std::string_view second);

/// Finds a column that a flag gives: by its number from 1, also after a $, or else by its name.
std::optional<size_t> find_column(std::span<const std::string> names, std::string_view chosen);
/// Finds that column of another table by its name. Equal names are matched in their order.
std::optional<size_t> find_same_column(std::span<const std::string> names,
                                       std::span<const std::string> others, size_t column);

}  // namespace trilith
