// What a cell of any type gives as an id, a value or a time. Each throws a RowFault if it gives
// none.
#pragma once

#include "io/read/spelling/id_syntax.h"
#include "io/read/spelling/time_syntax.h"
#include "io/read/spelling/value_syntax.h"
#include "io/read/table/cell.h"

namespace trilith {

/// How the text in a column is spelt, as the options say or a sample shows.
struct ColumnStyle {
    ValueStyle values;
    DateStyle dates;

    bool operator==(const ColumnStyle&) const = default;
};

struct NumberStyle {
    /// The user has asked for numbers, so 007 and "1,007" are such.
    bool is_forced = false;
    char decimal_mark = 0;
    /// Ids such as 7.000 are usual here, so their points do not part thousands.
    bool has_fractions = false;
};

int128_t number_in(const Cell& cell, const NumberStyle& style);
/// It may lie in `room`.
std::string_view name_in(const Cell& cell, std::string& room);
/// A cell of text gets the type that its spelling shows.
Cell typed(const Cell& cell, const ColumnStyle& style);
/// For a cell of kReal. A float stands for the double with the same fewest decimals.
double real_in(const Cell& cell);
RowTail value_in(const Cell& cell, const ValueStyle& style);
Moment time_in(const Cell& cell, const ColumnStyle& style);
/// For an arrow or a cell of Gephi's Type.
uint8_t arcs_in(const Cell& cell);
bool is_arrow(std::string_view text);

/// For a number of any type, if it has no more decimals than that and is below 10^20.
std::optional<int128_t> billionths_in(const Cell& cell);
/// Of the words true and false, in any letter case.
std::optional<bool> truth_in(std::string_view text);
/// For a message.
std::string shown(const Cell& cell);

RowFault encoding_fault(const Cell& cell);
RowFault missing_fault(std::string_view word);

}  // namespace trilith
