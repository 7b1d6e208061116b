// Which fields are the values of edges.
#pragma once

#include <optional>
#include <span>
#include <string_view>

#include "graph/row_tail.h"

namespace trilith {

/// What a sample of a column shows of how its values are spelt.
struct ValueStyle {
    /// It settles 1,500 and 1.500. With 0, the first is ambiguous and the second has a fraction.
    char decimal_mark = 0;
    /// + and - stand for 1 and -1. Among numbers, - is more likely a missing value.
    bool has_bare_signs = false;
    /// Each point may as well part thousands.
    bool points_are_doubtful = false;
};

ValueStyle style_of_values(std::span<const std::string_view> fields, char delimiter);

/// A finite decimal number as programs write it, as the tail of a forward arc.
std::optional<RowTail> parse_value(std::string_view field);

/// The same as people write it, with any decimal mark and separators of thousands.
std::optional<RowTail> parse_value(std::string_view field, const ValueStyle& style);

/// What is wrong with a field that is none.
std::string value_fault(std::string_view field);

/// What a key has in a row that ends in a Python dictionary, as NetworkX writes them.
std::string_view entry_in_dictionary(std::string_view row, std::string_view key);

}  // namespace trilith
