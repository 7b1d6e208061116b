// The user's own columns. The cells of one edge, event or vertex are a record, and only its number
// travels through the sort and the kernels, in the place of a value.
#pragma once

#include <optional>

#include "graph/records.h"
#include "trilith/rows.h"

namespace trilith {

inline constexpr size_t kMostKeptColumns = 64;

struct KeptColumn {
    std::string name;
    Field::Type type = Field::Type::kText;
    unsigned decimals = 0;
    bool is_of_vertices = false;
    /// Where edges have records, their value is the first cell of those.
    bool is_value = false;
    /// Otherwise only conditions can name it.
    bool is_shown = true;
    /// Among the cells of its record.
    size_t place = 0;
    /// No cell has shown its type, so it goes with any in a condition.
    bool is_empty = false;
    /// Set if the column is text although most cells are figures. As text they have no useful
    /// order.
    std::string odd_cell = {};
};

struct KeptCells {
    /// In the order in which rows have them.
    std::vector<KeptColumn> columns = {};
    /// By event; or by edge of G*, with directions forward and then backward.
    Records of_edges = {};
    /// By rank.
    Records of_vertices = {};
    /// If it is set, the records of the edges still lie as they were read. This has the signed code
    /// of the number of each.
    std::optional<Column<uint64_t>> unarranged = std::nullopt;
    /// What the input called those columns, unless that was "value" and "time".
    std::string value_name = {};
    std::string time_name = {};

    bool has_edge_records() const { return of_edges.starts.size() > 0; }
    bool has_value() const { return !columns.empty() && columns[0].is_value; }

    /// Those of one kind of record, by their places.
    std::vector<KeptColumn> columns_of(bool vertices) const {
        std::vector<KeptColumn> some;
        std::ranges::copy_if(columns, std::back_inserter(some), [&](const KeptColumn& column) {
            return column.is_of_vertices == vertices;
        });
        std::ranges::sort(some, {}, &KeptColumn::place);
        return some;
    }
};

}  // namespace trilith
