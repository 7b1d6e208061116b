#include "input/chosen_columns.h"

#include "input/layout/column_names.h"
#include "input/layout/sampled_rows.h"
#include "input/lines.h"

namespace trilith {
namespace {

std::vector<std::string> sample_column(const Sample& data, const Dialect& dialect, size_t column) {
    std::vector<std::string> fields;
    for_each_sampled_row(whole_lines(data), dialect, 1, kMostEvidenceRows,
                         [&](const RowSplitter& row, uint64_t) {
                             fields.emplace_back(row.field(column).substr(0, 64));
                         });
    return fields;
}

size_t column_of(const char* flag, const std::string& chosen, const Input& input,
                 const InputOptions& options, const AttributeEvidence& evidence, Layout& layout) {
    const auto column = find_column(evidence.names, chosen);
    if (!column)
        input.fail(fmt::format("no header names {}; correct {}, or give a number from 1",
                               excerpt(chosen), flag));
    if (has(layout.columns, *column) && (!options.columns.empty() || has(evidence.usual, *column)))
        input.fail(fmt::format(
            "column {0} is an endpoint, and cannot be the {1} too; correct --{1} or --columns",
            *column + 1, flag + 2));
    // Its numbers only looked like ids.
    if (has(layout.columns, *column)) layout.columns = evidence.usual;
    return *column;
}

ValueStyle style_of_column(const AttributeEvidence& evidence, const Dialect& dialect,
                           size_t column) {
    const auto fields = sample_column(evidence.data, dialect, column);
    return style_of_values(std::vector<std::string_view>(fields.begin(), fields.end()),
                           dialect.delimiter);
}

void decide_time(const Input& input, const InputOptions& options, const AttributeEvidence& evidence,
                 Layout& layout) {
    const size_t column = column_of("--time", options.time, input, options, evidence, layout);
    layout.meanings.time_column = column;
    const auto fields = sample_column(evidence.data, layout.dialect, column);
    size_t dates = 0;
    size_t numbers = 0;
    for (const std::string& field : fields) {
        if (const auto time = parse_time(field, options.time_format))
            ++(time->is_date ? dates : numbers);
    }
    layout.meanings.has_dates = dates > numbers || !options.time_format.empty();
    // No row is at fault, and none may be skipped, where the whole column needs a format.
    const auto open = std::ranges::find_if(
        fields, [](const auto& field) { return !readings_of_date(field).empty(); });
    if (dates + numbers == 0 && open != fields.end())
        input.fail(time_fault(*open, options.time_format));
}

void decide_condition(Condition condition, const Input& input, const InputOptions& options,
                      const AttributeEvidence& evidence, Layout& layout) {
    Meanings& meanings = layout.meanings;
    auto column = find_column(evidence.names, condition.column());
    if (!column && condition.column() == "value" && meanings.value_key.empty())
        column = meanings.value_column;
    if (!column && condition.column() == "time") column = meanings.time_column;
    if (!column || *column >= std::max(evidence.names.size(), layout.width)) {
        condition.fail(
            fmt::format("{} has no such column; give a name from its header, or one of $1 to ${}",
                        input.stream.name(), std::max(evidence.names.size(), layout.width)));
    }
    condition.use_time_format(column == meanings.time_column ? options.time_format : "");
    condition.use_style(style_of_column(evidence, layout.dialect, *column));
    meanings.conditions.emplace_back(*column, std::move(condition));
}

void decide_value(const Input& input, const InputOptions& options,
                  const AttributeEvidence& evidence, Layout& layout) {
    Meanings& meanings = layout.meanings;
    if (!find_column(evidence.names, options.value) &&
        !entry_in_dictionary(evidence.data.text, options.value).empty()) {
        meanings.value_column = 2;
        meanings.value_key = options.value;
        return;
    }
    meanings.value_column = column_of("--value", options.value, input, options, evidence, layout);
    meanings.style = style_of_column(evidence, layout.dialect, *meanings.value_column);
    if (meanings.style.points_are_doubtful)
        layout.doubts.push_back({0,
                                 "the points in the values were read as decimal points, and may "
                                 "part thousands; remove them if they do"});
}

}  // namespace

bool names_chosen_column(std::span<const std::string> row, const InputOptions& options) {
    std::vector names = {options.value, options.time};
    for (const std::string& text : options.where) names.push_back(Condition(text).column());
    return options.header != false && std::ranges::any_of(names, [&](const std::string& name) {
               return !name.empty() && !to_number(name) && find_column(row, name);
           });
}

void decide_attributes(const Input& input, const InputOptions& options,
                       const AttributeEvidence& evidence, Layout& layout) {
    if (!options.value.empty()) decide_value(input, options, evidence, layout);
    if (!options.time.empty()) decide_time(input, options, evidence, layout);
    for (const std::string& text : options.where)
        decide_condition(Condition(text), input, options, evidence, layout);
    if (!options.directed) return;
    Meanings& meanings = layout.meanings;
    if (meanings.declared.is_skew && meanings.value_column)
        input.fail(
            "a skew-symmetric matrix has values that are not written; give --input-format mtx");
    if (meanings.declared.is_symmetric)
        layout.notes.emplace_back(
            "the file says that it is undirected, so every edge goes both ways");
    if (const auto type = find_column(evidence.names, "type");
        type && !has(layout.columns, *type) && !meanings.declared.is_symmetric) {
        const auto types = sample_column(evidence.data, layout.dialect, *type);
        if (std::ranges::any_of(types, [](const auto& said) {
                return lowercase(said) == "directed" || is_undirected_type(said);
            }))
            meanings.type_column = type;
        if (std::ranges::any_of(types, is_undirected_type))
            layout.notes.emplace_back("the rows whose Type is Undirected go both ways");
    }
    Columns& ends = layout.columns;
    if (!options.columns.empty() || std::max(ends[0], ends[1]) >= layout.names.size()) return;
    std::ranges::sort(ends);
    if (!names_run_backward(layout.names[ends[0]], layout.names[ends[1]])) return;
    std::swap(ends[0], ends[1]);
    layout.notes.push_back(
        fmt::format("arcs go from {} to {}, against the order of the columns (--columns overrides)",
                    excerpt(layout.names[ends[0]]), excerpt(layout.names[ends[1]])));
}

}  // namespace trilith
