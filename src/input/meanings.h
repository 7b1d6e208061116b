// What the rows of an edge list say beside their endpoints, and what its first comments declare.
#pragma once

#include <functional>
#include <optional>
#include <string>

#include "input/conditions.h"
#include "input/value_syntax.h"

namespace trilith {

/// As KONECT, SNAP and Matrix Market say it. It holds for all parts of the file.
struct Declared {
    bool is_symmetric = false;
    bool is_skew = false;
    /// A negative third column takes an edge away.
    bool has_removals = false;

    bool operator==(const Declared&) const = default;
};

/// `text` begins with the input's comments, if it has any.
Declared declared_in(std::string_view text);

/// Of Gephi's column Type.
bool is_undirected_type(std::string_view field);

struct Meanings {
    Declared declared;
    std::optional<size_t> value_column;
    /// Not empty if the value is that entry of a dictionary.
    std::string value_key;
    ValueStyle style;
    std::optional<size_t> time_column;
    /// Where blanks part the fields, a date, its time of day and its zone are several.
    size_t time_fields = 1;
    /// Whether its first time is a date, as all must then be.
    bool has_dates = false;
    std::vector<std::pair<size_t, Condition>> conditions;  ///< With their columns.
    /// It says of each row whether it is directed.
    std::optional<size_t> type_column;
    /// The column between the endpoints holds arrows, which may point either way.
    bool has_arrows = false;

    /// Throws a RowFault for a cell that cannot be read, unless another condition leaves the row
    /// out.
    bool meet_conditions(const std::function<std::string_view(size_t column)>& cell) const;

    /// Whether a row is only its endpoints, and perhaps numbers as programs write them.
    bool are_plain() const {
        return !declared.has_removals && !has_dates && conditions.empty() && value_key.empty() &&
               !type_column && style.decimal_mark != ',';
    }
};

}  // namespace trilith
