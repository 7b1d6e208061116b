// A condition of --where, on the cells of a table as they were read.
#pragma once

#include "io/read/conditions/comparison.h"
#include "io/read/conditions/expression.h"

namespace trilith {

/// The columns of a table, as a condition needs them.
struct FilteredTable {
    struct Slot {
        CellType type;
        std::span<const Cell> sample;
        ColumnStyle style;
    };

    /// Each call of its `use` gives a slot of the rows.
    Vocabulary vocabulary;
    std::function<Slot(size_t slot)> describe;
};

/// A cell of that type, for `Expression::check`. Text has whatever type its spelling shows.
Cell example_of(CellType type);

class Condition {
public:
    /// Throws a UsageError unless it suits the table.
    Condition(std::string_view text, const FilteredTable& table);

    /// The words that must name columns. Throws a UsageError if it is wrong for any table.
    static std::vector<std::string> columns_of(std::string_view text);

    /// `columns` are by slot. Throws a RowFault if a cell cannot be read as is needed.
    bool holds_for(std::span<const TableRows::Column> columns, size_t row,
                   const MissingWords& missing) const {
        return truth_of(root_, {columns, row, missing}, false) == true;
    }

    using BoundsOf = std::function<std::optional<std::array<Cell, 2>>(size_t slot)>;
    /// True only if it holds for no row whose cells lie within those bounds.
    bool fails_within(const BoundsOf& bounds_of) const { return fails_within(root_, bounds_of); }

    /// It holds if all do. A cell that cannot be read does not matter if another condition fails.
    static Condition all_of(std::vector<Condition> conditions);

private:
    struct Test {
        /// kAnd, kOr, kNot, kCompare for a `comparison`, or else kCalculate for a `term`.
        Term::Kind kind;
        std::vector<Test> parts = {};
        std::optional<Comparison> comparison = std::nullopt;
        size_t slot = 0;
        std::shared_ptr<const Expression> expression = nullptr;
        const Term* term = nullptr;
        /// Of the slots that the term names.
        std::vector<std::pair<size_t, ColumnStyle>> styles = {};
    };
    struct Row {
        std::span<const TableRows::Column> columns;
        size_t number;
        const MissingWords& missing;

        const Cell& operator[](size_t slot) const { return columns[slot][number]; }
    };

    explicit Condition(Test root) : root_(std::move(root)) {}

    static Test test_of(const Term& term, const std::shared_ptr<const Expression>& expression,
                        const FilteredTable& table);
    static Test test_of(Comparison comparison, size_t slot, const FilteredTable& table);
    /// Nothing stands for SQL's unknown.
    static std::optional<bool> truth_of(const Test& test, const Row& row, bool is_negated);
    static std::optional<bool> truth_of_term(const Test& test, const Row& row);
    static bool fails_within(const Test& test, const BoundsOf& bounds_of);

    Test root_;
};

}  // namespace trilith
