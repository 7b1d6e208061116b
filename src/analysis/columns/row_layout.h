// The cells of one kind of row: what each is called, where it comes from, and the conditions on
// them.
#pragma once

#include "graph/prepared_graph.h"
#include "io/read/conditions/expression.h"
#include "io/write/table.h"

namespace trilith {

/// What must be fetched for some cells, beside the figures that a RankedRow has.
struct Sources {
    bool ids = false;
    bool edges = false;
    bool vertices = false;

    bool any() const { return ids || edges || vertices; }
};

/// What has been fetched for a row. A numeric id has its high byte first.
struct FetchedRow {
    std::array<std::string_view, 3> ids;
    std::array<std::string_view, 3> vertices;
    std::array<std::string_view, 6> edges;
};

class RowLayout {
public:
    /// Where the edges have records, the table's values are their numbers. `id` says what the ids
    /// are. Throws a UsageError if two columns would have one name.
    RowLayout(Table table, const KeptCells& kept, const Field& id);

    /// Both throw a UsageError unless the text suits the row.
    void set_having(const std::string& text, const PreparedGraph& graph);
    void set_by(const std::string& text, const PreparedGraph& graph);
    /// Shows no more than the first columns.
    void show_first(size_t count) { shown_ = std::min(shown_, count); }

    const Table& table() const { return table_; }
    const std::optional<Expression>& having() const { return having_; }
    const std::optional<Expression>& by() const { return by_; }

    /// The cells that are shown come first.
    size_t size() const { return slots_.size(); }
    std::vector<Field> shown() const;
    bool shows_records() const;
    /// For the two expressions, and for all that is shown or scored.
    Sources sources_to_choose() const;
    Sources sources_to_show() const;

    /// The figures that are values, or numbers of records.
    size_t first_value() const { return first_value_; }
    size_t values() const { return values_; }
    /// kSum, kMin or kMax if --by is that of just those values, and otherwise kSame.
    Fold fold_of_values() const;

    /// Leaves the cells that come from other sources as they are.
    void fill(const RankedRow& row, const FetchedRow& fetched, Sources sources,
              std::span<Cell> cells) const;

private:
    enum class Origin { kId, kFigure, kEdgeRecord, kVertexRecord };
    struct Slot {
        Field field;
        Origin origin;
        /// Which id, figure or record of the row, and the place within a record.
        size_t at;
        size_t place = 0;
        /// What min, max, sum and distinct may call it. With the suffix, each names it alone.
        std::vector<std::string> groups = {};
        std::string suffix = {};
    };

    void add_figures(const KeptCells& kept, const Field& id);
    void add_column(const KeptColumn& column);
    std::string suffix_of_value(size_t value) const;
    std::optional<size_t> find(const std::string& word) const;
    std::vector<size_t> find_group(const Term& word) const;
    const KeptColumn* column_of(const Slot& slot) const;
    void refuse_order_of_mixed(const Expression& expression, const Term& term,
                               bool is_as_text) const;
    Expression bound(std::string_view flag, const std::string& text, const PreparedGraph& graph,
                     bool is_condition) const;
    void add_sources(Sources& sources, size_t slot) const;
    Cell cell_of_figure(const RankedRow& row, size_t figure) const;

    Table table_;
    std::vector<KeptColumn> of_edges_;
    std::vector<KeptColumn> of_vertices_;
    size_t first_value_;
    size_t values_;
    std::vector<Slot> slots_;
    size_t shown_ = 0;
    /// For each record of a row, the slot of each of its cells.
    std::array<std::vector<size_t>, 6> slots_of_edges_;
    std::array<std::vector<size_t>, 3> slots_of_vertices_;
    std::optional<Expression> having_;
    std::optional<Expression> by_;
};

}  // namespace trilith
