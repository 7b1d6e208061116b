#include "input/chosen_columns.h"

#include "base/text.h"
#include "input/layout/column_names.h"
#include "input/layout/sampled_rows.h"
#include "input/lines.h"

namespace trilith {
namespace {

// Each is `count` fields, joined by blanks.
std::vector<std::string> sample_column(const Sample& data, const Dialect& dialect, size_t column,
                                       size_t count = 1) {
    std::vector<std::string> fields;
    for_each_sampled_row(
        whole_lines(data), dialect, 1, kMostEvidenceRows, [&](const RowSplitter& row, uint64_t) {
            std::string& text = fields.emplace_back(row.field(column).substr(0, 64));
            for (size_t i = 1; i < count; ++i)
                text.append(1, ' ').append(row.field(column + i).substr(0, 64));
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

// Logs often begin with their times.
void move_endpoints_off(size_t time_column, Layout& layout) {
    std::vector<size_t> others;
    for (size_t column = 0; column < layout.width; ++column) {
        if (column != time_column && column != layout.meanings.value_column &&
            (column < time_column || column >= time_column + layout.meanings.time_fields))
            others.push_back(column);
    }
    if (others.size() < 2) return;
    layout.columns = {others[0], others[1]};
    std::string said = fmt::format(
        "the endpoints are columns {} and {}, the first beside the time (--columns overrides)",
        others[0] + 1, others[1] + 1);
    others.size() == 2 ? layout.notes.push_back(std::move(said))
                       : layout.doubts.push_back({0, std::move(said)});
}

size_t fields_of_time(size_t column, const std::string& format, const AttributeEvidence& evidence,
                      const Layout& layout) {
    for (size_t count = 3; count > 1 && layout.dialect.delimiter == kBlanks; --count) {
        const auto joined = sample_column(evidence.data, layout.dialect, column, count);
        const auto is_date = [&](const std::string& text) {
            return !text.ends_with(' ') && (parse_time(text, format) ||
                                            (format.empty() && !readings_of_date(text).empty()));
        };
        // A third field that is a signed number is more likely a value than a zone.
        if (!joined.empty() && is_date(joined[0]) &&
            (count == 2 || !format.empty() ||
             joined[0].size() - joined[0].rfind(' ') > 3 + (is_digit(joined[0].back()) ? 1U : 0U)))
            return count;
    }
    return 1;
}

void decide_time(const Input& input, const InputOptions& options, const AttributeEvidence& evidence,
                 Layout& layout) {
    if (const auto named = find_column(evidence.names, options.time)) {
        layout.meanings.time_fields = fields_of_time(*named, options.time_format, evidence, layout);
        const auto is_time = [&](size_t column) {
            return column - *named < layout.meanings.time_fields;
        };
        if (options.columns.empty() && std::ranges::any_of(layout.columns, is_time) &&
            std::ranges::any_of(evidence.usual, is_time))
            move_endpoints_off(*named, layout);
    }
    const size_t column = column_of("--time", options.time, input, options, evidence, layout);
    layout.meanings.time_column = column;
    const auto fields =
        sample_column(evidence.data, layout.dialect, column, layout.meanings.time_fields);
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
