#include "input/layout/attributes.h"

#include "input/layout/column_names.h"
#include "input/lines.h"

namespace trilith {
namespace {

// As KONECT and SNAP say it.
bool declares_symmetry(std::string_view text) {
    for (std::string_view line; !text.empty() && (trimmed(line).empty() || is_comment(line));) {
        line = take_line(text);
        const std::string comment =
            is_comment(line) ? lowercase(trimmed(trimmed(line).substr(1))) : "";
        if (comment == "sym" || comment.starts_with("sym ") ||
            comment.starts_with("undirected graph"))
            return true;
    }
    return false;
}

void decide_value(const Input& input, const InputOptions& options,
                  std::span<const std::string> names, Columns usual, Layout& layout) {
    const auto column = layout.value_column = find_column(names, options.value);
    if (!column)
        input.fail(fmt::format("no header names {}; correct --value, or give a number from 1",
                               excerpt(options.value)));
    if (!has(layout.columns, *column)) return;
    if (!options.columns.empty() || has(usual, *column)) {
        input.fail(fmt::format(
            "column {} is an endpoint, and cannot be the value too; correct --value or --columns",
            *column + 1));
    }
    // The values only looked like ids.
    layout.columns = usual;
}

}  // namespace

void decide_attributes(const Input& input, const InputOptions& options, std::string_view comments,
                       std::span<const std::string> names, Columns usual, Layout& layout) {
    if (!options.value.empty()) decide_value(input, options, names, usual, layout);
    if (!options.directed) return;
    layout.is_symmetric = declares_symmetry(comments);
    if (layout.is_symmetric)
        layout.notes.emplace_back(
            "the file says that it is undirected, so every edge goes both ways");
    Columns& ends = layout.columns;
    if (options.columns.empty() && std::max(ends[0], ends[1]) < layout.names.size() &&
        names_run_backward(layout.names[ends[0]], layout.names[ends[1]]))
        std::swap(ends[0], ends[1]);
}

}  // namespace trilith
