// The kinds of row. Each is some ids, and then some figures of 64 bits.
#pragma once

#include <string_view>
#include <vector>

#include "graph/edge_columns.h"
#include "graph/events.h"
#include "trilith/rows.h"

namespace trilith {

enum class Figure : uint8_t {
    kCount,
    kReal,       ///< The bits of a double.
    kType,       ///< A TriadType. The values after it are those of its six arcs, present or not.
    kValue,      ///< A code.
    kTimedType,  ///< Among kTimedTypeNames.
    kTime,       ///< The code of signed ticks.
    kRole,       ///< Among kRoleNames. Only rows of cells have it.
};

inline constexpr std::array<std::string_view, 4> kRoleNames = {"core", "border", "hub", "outlier"};

struct Table {
    static constexpr size_t kMostColumns = 10;

    std::vector<std::string_view> columns;
    size_t ids = 0;
    std::vector<Figure> figures = {};
    ValueKind value_kind = ValueKind::kNone;
    /// The order of a row's ids has a meaning.
    bool is_directed = false;
    /// The last figure is the clustering of the two before, and need not be given or kept.
    bool derives_clustering = false;

    /// Its rows are timed triangles, of which several may be equal.
    bool is_timed = false;
    TimeScale time_scale = {};

    /// Unless it is empty, the rows are completed to cells of these fields before they are written.
    std::vector<Field> cells = {};

    size_t kept_figures() const { return figures.size() - (derives_clustering ? 1 : 0); }
    /// Figures may have no columns, and are then only there to sort by.
    bool hides_figures() const { return columns.size() < ids + figures.size(); }
    Table with_figures_shown() const;
    Table with_figures_hidden() const;
    /// Whether its rows are NarrowRows, given ids of 32 bits. Only timed counts on an edge are
    /// wider.
    bool can_be_narrow() const {
        return ids >= 2 &&
               (figures.empty() || (ids == 2 && figures == std::vector{Figure::kCount}));
    }
};

/// A row whose ids are still ranks.
struct RankedRow {
    /// For an empty cell.
    static constexpr Rank kNoRank = UINT32_MAX;

    std::array<uint64_t, Table::kMostColumns - 3> figures{};
    std::array<Rank, 4> ranks{};
};

/// `id` says what the ids are. The fields have no offsets yet.
std::vector<Field> fields_of(const Table& table, const Field& id);

Table triangle_table(const EdgeColumns& columns);
/// Only the ids, in the order of their type if they have one.
Table bare_triangle_table(const EdgeColumns& columns);
Table timed_table(const EdgeColumns& columns, const Events& events);
Table type_table(bool is_timed);
Table vertex_table(const EdgeColumns& columns);
/// `count` names what is counted for each edge, and is empty if nothing is.
Table edge_table(std::string_view count, const EdgeColumns& columns = {});

/// The pairs of a vertex's neighbours.
constexpr uint64_t wedges_at(uint64_t degree) { return degree * (degree - 1) / 2; }

inline double clustering_of(uint64_t degree, uint64_t triangles) {
    return degree < 2 ? 0 : static_cast<double>(triangles) / static_cast<double>(wedges_at(degree));
}

}  // namespace trilith
