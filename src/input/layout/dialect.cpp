#include "input/layout/dialect.h"

#include "input/formats/batch.h"
#include "input/layout/column_names.h"
#include "input/lines.h"
#include "input/layout/titles.h"

namespace trilith {
namespace {

// R leaves the column of row names out of the header.
bool has_unlisted_index(const Row& header, RowSpan data) {
    if (data.empty()) return false;
    const auto start = parse_id(data[0][0]);
    for (size_t i = 0; i < data.size(); ++i) {
        const bool counts_up = start && *start <= 1 && parse_id(data[i][0]) == *start + i;
        const bool quoted_name = data[i].text.starts_with('"') && header.text.starts_with('"');
        if (data[i].fields.size() != header.fields.size() + 1 || data[i].fields.back().empty() ||
            !(counts_up || quoted_name))
            return false;
    }
    return true;
}

Columns find_columns(std::vector<std::string> names, RowSpan data, bool unlisted_index,
                     const Input& input, const InputOptions& options) {
    if (unlisted_index) names.insert(names.begin(), "");
    if (!options.columns.empty()) {
        if (const auto chosen = find_chosen(names, options.columns)) return *chosen;
        input.fail(
            fmt::format("no header names both {} and {}; correct --columns, or give numbers from 1",
                        excerpt(options.columns[0]), excerpt(options.columns[1])));
    }
    if (const auto named = find_endpoint_names(names)) return *named;
    // A table may also begin in a sheet's second column.
    const auto is_unnamed = [&](size_t column) {
        if (!names.empty())
            return column + 2 < names.size() &&
                   (names[column].empty() || names[column].starts_with("Unnamed: "));
        return data.size() > 1 && std::ranges::all_of(data, [&](const Row& row) {
                   return row[column].empty() && row.filled() >= 2;
               });
    };
    size_t first = 0;
    while (is_unnamed(first)) ++first;
    return {first, first + 1};
}

// Excel's first line "sep=;".
std::optional<char> take_separator_line(Input& input) {
    std::string_view text = input.stream.peek(16);
    std::string_view line = take_line(text);
    if (line.size() == 7 && line.front() == '"' && line.back() == '"') line = line.substr(1, 5);
    if (line.size() < 5 || lowercase(line.substr(0, 4)) != "sep=" ||
        line.find_first_not_of(line[4], 4) != std::string_view::npos) {
        return std::nullopt;
    }
    const char delimiter = line[4];
    read_line(input);
    return delimiter;
}

// A comment just above the data may be its header, as in "#source,target".
std::vector<std::string> names_in(std::string_view comment, char delimiter, const Row& data) {
    comment = trimmed(comment.substr(std::min(comment.find_first_not_of("#% "), comment.size())));
    const auto rows = sample_rows(comment, delimiter, 1);
    if (rows.empty() || rows[0].fields.size() != data.fields.size()) return {};
    return rows[0].fields;
}

std::vector<SampledRow> sampled_ids(RowSpan data, const Dialect& dialect) {
    std::vector<SampledRow> sampled;
    for (const Row& row : data) {
        if (row.fields == dialect.header || !split_at_any_delimiter(row[0], row[1]).empty())
            continue;
        sampled.push_back({row.line, {row[dialect.columns[0]], row[dialect.columns[1]]}});
    }
    return sampled;
}

std::vector<std::string> names_without_header(std::string_view comment, char delimiter,
                                              const Row& first, const InputOptions& options) {
    auto names =
        options.header == false ? std::vector<std::string>() : names_in(comment, delimiter, first);
    if (options.columns.empty() ? find_endpoint_names(names) : find_chosen(names, options.columns))
        return names;
    return {};
}

// These would pass for edges between odd names.
void refuse_other_notations(RowSpan data, const Input& input) {
    const auto is_tuple = [](const Row& row) {
        return row[0].starts_with('(') && !row[0].ends_with(')') &&
               row.fields.back().ends_with(')');
    };
    if (std::ranges::all_of(data, is_tuple)) {
        input.fail_at(
            data[0].line,
            "the rows are tuples in brackets; remove those, for example with `tr -d '()'`");
    }
    const std::string_view middle = data[0][1];
    const auto has_middle = [&](const Row& row) { return row[1] == middle && !row[2].empty(); };
    const auto leads_on = [&](const Row& row) { return is_mentioned(row[2], data); };
    const bool arrow = middle.find_first_not_of("<->=") == std::string_view::npos;
    if (!middle.empty() && !looks_numeric(middle) && std::ranges::all_of(data, has_middle) &&
        (arrow || std::ranges::any_of(data, leads_on))) {
        input.fail_at(
            data[0].line,
            fmt::format(
                "column 2 is always {}, which looks like a kind of link; give --columns 1,3, "
                "or --columns 1,2 if it is a vertex",
                excerpt(middle)));
    }
}

// Hashtags and the like would vanish without a word.
void warn_of_rows_like_comments(std::string_view text, const Row& first, char delimiter,
                                const Input& input, Monitor& monitor) {
    text = text.substr(first.offset, 64 * kKiB);
    for (uint64_t line = first.line; !text.empty(); ++line) {
        const std::string_view row = take_line(text);
        if (row.size() < 2 || !is_comment(row.substr(0, 1)) || is_blank(row[1]) || row[1] == row[0])
            continue;
        if (names_in(row, delimiter, first).empty()) continue;
        monitor.warn(fmt::format(
            "{}:{}: lines such as {} are skipped as comments; quote an id that begins with {}",
            input.stream.name(), line, excerpt(row), row[0]));
        return;
    }
}

}  // namespace

Dialect detect_dialect(Input& input, Reading& reading) {
    const InputOptions& options = reading.options;
    const std::optional<char> declared = take_separator_line(input);
    const std::string comment = skip_comments(input);
    const std::string_view text = whole_lines(sample_of(input));
    const char delimiter = options.delimiter ? *options.delimiter
                           : declared        ? *declared
                                             : detect_delimiter(text);

    const std::vector<Row> rows = sample_rows(text, delimiter, input.line);
    if (rows.empty()) return {delimiter, {0, 1}, {}, false};
    const Top top = find_top(rows, options);
    const RowSpan data =
        RowSpan(rows).subspan(top.data, std::min(kSampledRows, rows.size() - top.data));
    Dialect dialect{
        delimiter, {}, {}, !top.header && options.columns.empty() && options.format == "auto"};
    if (top.header != nullptr) dialect.header = top.header->fields;

    const auto names = top.header != nullptr
                           ? dialect.header
                           : names_without_header(comment, delimiter, data[0], options);
    dialect.columns =
        find_columns(names, data, top.header != nullptr && has_unlisted_index(*top.header, data),
                     input, options);

    if (names.empty() && options.columns.empty() && !data.empty())
        refuse_other_notations(data, input);
    settle_ids(sampled_ids(data, dialect), input, reading);
    if (reading.ids == IdKind::kText && !data.empty())
        warn_of_rows_like_comments(text, data[0], delimiter, input, reading.monitor);

    if (top.data > 0) {
        const Row& last = rows[top.data - 1];
        input.line = last.line + count_lines(last.text);
        input.stream.skip(last.offset + last.text.size());
    }
    return dialect;
}

}  // namespace trilith
