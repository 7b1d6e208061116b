// Which columns of the two tables are to be read: those of --keep, and those that the question's
// conditions name.
#pragma once

#include "graph/kept_cells.h"

namespace trilith {

class WantedColumns {
public:
    /// Throws a UsageError for a condition that is wrong for any table.
    explicit WantedColumns(const InputOptions& options);

    bool any() const { return !wanted_.empty(); }

    /// Whether it may name a column of the vertex table.
    bool may_be_of_vertices(const std::string& name) const;
    /// Gives the vertex table those that it has, and returns their places among `names`.
    std::vector<size_t> find_among_vertices(std::span<const std::string> names);
    /// Ends a message, if one of them may be a mistyped column of the vertex table.
    std::string hint_among_vertices() const;
    /// The others, as they were given.
    std::vector<std::string> of_edges() const;

    // These two throw a UsageError for one that is not, or not only, where it is sought.
    void check_against_edges(std::span<const std::string> names) const;
    [[noreturn]] void fail_lacking(size_t which_of_edges, std::span<const std::string> names) const;

    /// In the order of --keep, after the value. Their types are still to be settled.
    std::vector<KeptColumn> columns(std::span<const std::string> edge_names) const;
    /// Leaves a prepared graph showing only those of --keep, if that is given.
    void show_only(KeptCells& kept) const;

private:
    enum class Side { kEither, kEdges, kVertices };
    struct Wanted {
        std::string name;
        Side side;
        /// What asked for it, for messages.
        std::string place;
        bool is_shown = false;
        /// A condition has named it as if a triangle had it once.
        bool lacks_suffix = false;
        /// The other names that its condition may use.
        std::vector<std::string> of_rows = {};
        /// As the vertex table spells it, if that has it.
        std::string among_vertices = {};

        bool is_of_edges() const { return side != Side::kVertices && among_vertices.empty(); }
    };

    void add(Wanted wanted);
    void add_named_by(std::string_view flag, const std::string& text, Question::Kind kind);
    [[noreturn]] void fail_unknown(const Wanted& wanted,
                                   std::span<const std::string> edge_names) const;

    const InputOptions& options_;
    std::vector<Wanted> wanted_;
    std::vector<std::string> vertex_names_;
};

/// How a word of a condition on triangles divides, as amount2 and country_b do.
struct SuffixedName {
    std::string name;
    bool is_of_vertices;
};
std::optional<SuffixedName> without_suffix(const std::string& word, bool is_timed);

/// A column without a name is called after its number.
std::string label_of_column(const std::string& given);

}  // namespace trilith
