// The names that people give to the two endpoint columns.
#pragma once

#include <array>
#include <optional>
#include <span>
#include <string>

#include "input/layout/layout.h"

namespace trilith {

/// Finds a pair such as source and target, in any letter case.
std::optional<Columns> find_endpoint_names(std::span<const std::string> header);

/// In lower case. They part at punctuation, at digits, and where a capital follows a small letter.
std::vector<std::string> words_in(std::string_view name);

struct NamedPair {
    Columns columns;
    /// Whether the names say "from" and "to" in some way, and do not just count, as 1 and 2 do.
    bool has_roles;
};
/// Finds the names that differ in only one word, such as from_address and to_address, or Person1Id
/// and Person2Id.
std::vector<NamedPair> find_twin_names(std::span<const std::string> header);

/// Whether it names something about an edge, such as its number, time or kind, and no vertex.
bool names_an_attribute(std::string_view name);

/// Whether the names can only mean that an edge goes from the second to the first.
bool names_run_backward(std::string_view first, std::string_view second);

/// Whether they name the two ends in some way, as seller and buyer do.
bool names_have_roles(std::string_view first, std::string_view second);

/// Finds a column that a flag gives, by name or by number.
std::optional<size_t> find_column(std::span<const std::string> header, const std::string& chosen);
/// Finds the columns that `--columns` gives, by name or by number.
std::optional<Columns> find_chosen(std::span<const std::string> header,
                                   std::span<const std::string> chosen);

}  // namespace trilith
