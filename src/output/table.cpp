#include "output/table.h"

namespace trilith {

Table Table::with_type_shown() const {
    Table shown = *this;
    if (hides_type()) shown.columns.emplace_back("type");
    return shown;
}

Table bare_triangle_table(const EdgeColumns& columns) {
    Table table{.columns = {"a", "b", "c"}, .ids = 3, .is_directed = columns.is_directed};
    if (columns.is_directed) table.figures.push_back(Figure::kType);
    return table;
}

Table triangle_table(const EdgeColumns& columns) {
    constexpr auto kArcs = std::to_array<std::string_view>({"ab", "ba", "bc", "cb", "ac", "ca"});
    Table table = bare_triangle_table(columns).with_type_shown();
    table.value_kind = columns.value_kind;
    for (size_t arc = 0; columns.has_values() && arc < kArcs.size();
         arc += columns.is_directed ? 1 : 2) {
        table.columns.push_back(kArcs[arc]);
        table.figures.push_back(Figure::kValue);
    }
    return table;
}

Table vertex_table(const EdgeColumns& columns) {
    return {.columns = {"id", "degree", "triangles", "clustering"},
            .ids = 1,
            .figures = {Figure::kCount, Figure::kCount, Figure::kReal},
            .derives_clustering = !columns.is_directed};
}

Table edge_table(std::string_view count, const EdgeColumns& columns) {
    Table table{{"source", "target"}, 2, {}, columns.value_kind, columns.is_directed};
    if (!count.empty()) {
        table.columns.push_back(count);
        table.figures.push_back(Figure::kCount);
    }
    if (columns.has_values()) {
        table.columns.emplace_back("value");
        table.figures.push_back(Figure::kValue);
    }
    return table;
}

}  // namespace trilith
