// Which fields are the values of edges.
#pragma once

#include <optional>
#include <span>
#include <string_view>

#include "graph/row_tail.h"
#include "io/read/table/cell.h"

namespace trilith {

/// How the values of a column are spelt.
struct ValueStyle {
    /// It settles 1,500 and 1.500. With 0 both are in doubt.
    char decimal_mark = 0;
    /// Only the points of all values speak for it, so one without a point is in doubt.
    bool is_mark_presumed = false;
    /// + and - stand for 1 and -1. Among numbers, - is more likely a missing value.
    bool has_bare_signs = false;
    /// The sign or code that may stand before or after each.
    std::string currency = {};

    bool operator==(const ValueStyle&) const = default;
};

/// `before` is that of the same column in earlier inputs.
ValueStyle style_of_values(std::span<const Cell> cells, bool has_semicolons,
                           const ValueStyle& before);

/// A finite decimal number as programs write it, as the tail of a forward arc.
std::optional<RowTail> parse_value(std::string_view field);

/// The same as people write it, with any decimal mark and separators of thousands.
std::optional<RowTail> parse_value(std::string_view field, const ValueStyle& style);

/// What is wrong with a field that is none.
RowFault value_fault(std::string_view field, const ValueStyle& style = {'.'});

using NumberRoom = std::array<char, 64>;
/// A number with that decimal mark, in the marks that programs write. It is empty if the separators
/// of thousands do not fit.
std::string_view respelt(std::string_view field, char decimal_mark, NumberRoom& room);

/// An amount of that style, with all its digits. It is empty if the field is none, or is in doubt.
std::string_view as_programs_write(std::string_view field, const ValueStyle& style,
                                   NumberRoom& room);

/// As in 1.500.
bool point_may_part_thousands(std::string_view field);

/// A number, perhaps with the sign of a currency or of per cent.
bool looks_like_amount(std::string_view field);

/// What a key has in a row that ends in a Python dictionary, as NetworkX writes them.
std::string_view entry_in_dictionary(std::string_view row, std::string_view key);

}  // namespace trilith
