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

void decide_value(const Input& input, const InputOptions& options,
                  const AttributeEvidence& evidence, Layout& layout) {
    Meanings& meanings = layout.meanings;
    const auto column = meanings.value_column = find_column(evidence.names, options.value);
    if (!column && !entry_in_dictionary(evidence.data.text, options.value).empty()) {
        meanings.value_column = 2;
        meanings.value_key = options.value;
        return;
    }
    if (!column)
        input.fail(fmt::format("no header names {}; correct --value, or give a number from 1",
                               excerpt(options.value)));
    if (has(layout.columns, *column) && (!options.columns.empty() || has(evidence.usual, *column)))
        input.fail(fmt::format(
            "column {} is an endpoint, and cannot be the value too; correct --value or --columns",
            *column + 1));
    // The values only looked like ids.
    if (has(layout.columns, *column)) layout.columns = evidence.usual;
    const auto fields = sample_column(evidence.data, layout.dialect, *column);
    meanings.style = style_of_values(std::vector<std::string_view>(fields.begin(), fields.end()),
                                     layout.dialect.delimiter);
    if (meanings.style.points_are_doubtful)
        layout.doubts.push_back({0,
                                 "the points in the values were read as decimal points, and may "
                                 "part thousands; remove them if they do"});
}

}  // namespace

void decide_attributes(const Input& input, const InputOptions& options,
                       const AttributeEvidence& evidence, Layout& layout) {
    if (!options.value.empty()) decide_value(input, options, evidence, layout);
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
