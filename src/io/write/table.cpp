#include "io/write/table.h"

namespace trilith {

Table Table::with_figures_shown() const {
    Table shown = *this;
    shown.columns.resize(ids + figures.size(), "type");
    return shown;
}

Table Table::with_figures_hidden() const {
    Table bare = *this;
    bare.columns.resize(ids);
    return bare;
}

std::vector<Field> fields_of(const Table& table, const Field& id) {
    using Type = Field::Type;
    std::vector<Field> fields;
    for (const std::string_view name : table.columns) {
        Field& field = fields.emplace_back(fields.size() < table.ids ? id : Field{"", Type::kText});
        field.name = name;
        if (fields.size() <= table.ids) continue;
        const Figure figure = table.figures[fields.size() - 1 - table.ids];
        if (figure == Figure::kCount) field.type = Type::kUnsigned;
        if (figure == Figure::kReal) field.type = Type::kReal;
        if (figure == Figure::kTime) {
            field.type = table.time_scale.are_dates ? Type::kDate : Type::kTime;
            field.decimals = table.time_scale.decimals;
        } else if (figure == Figure::kValue) {
            field.type = table.value_kind == ValueKind::kReal     ? Type::kReal
                         : table.value_kind == ValueKind::kSigned ? Type::kSigned
                                                                  : Type::kUnsigned;
            field.needs_top_bit = field.type == Type::kUnsigned;
            field.may_be_empty = table.figures[0] == Figure::kType;
        }
    }
    return fields;
}

Table timed_table(const EdgeColumns& columns, const Events& events) {
    Table table{{"a", "b", "c"}, 3, {}, events.value_kind, columns.is_directed};
    const auto add = [&](std::initializer_list<std::string_view> names, Figure figure) {
        table.columns.insert(table.columns.end(), names);
        table.figures.insert(table.figures.end(), names.size(), figure);
    };
    if (columns.is_directed) add({"type"}, Figure::kTimedType);
    add({"time1", "time2", "time3"}, Figure::kTime);
    if (events.has_values()) add({"value1", "value2", "value3"}, Figure::kValue);
    table.is_timed = true;
    table.time_scale = events.scale;
    return table;
}

Table type_table(bool is_timed) {
    return {
        {"type", "triangles"}, 0, {is_timed ? Figure::kTimedType : Figure::kType, Figure::kCount}};
}

Table bare_triangle_table(const EdgeColumns& columns) {
    Table table{.columns = {"a", "b", "c"}, .ids = 3, .is_directed = columns.is_directed};
    if (columns.is_directed) table.figures.push_back(Figure::kType);
    return table;
}

Table triangle_table(const EdgeColumns& columns) {
    constexpr auto kArcs = std::to_array<std::string_view>({"ab", "ba", "bc", "cb", "ac", "ca"});
    Table table = bare_triangle_table(columns).with_figures_shown();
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
