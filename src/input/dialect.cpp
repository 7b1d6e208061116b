#include "input/dialect.h"

#include "input/batch.h"
#include "input/column_names.h"
#include "input/lines.h"
#include "input/sampled_rows.h"

namespace trilith {
namespace {

using Rows = std::span<const Row>;

// The rows before `data` are titles, but for the header.
struct Top {
    size_t data = 0;
    const Row* header = nullptr;
};

bool is_mentioned(std::string_view name, Rows rows) {
    return std::ranges::any_of(rows,
                               [&](const Row& row) { return row[0] == name || row[1] == name; });
}

bool holds_numbers(Rows rows, size_t column) {
    const auto numeric = [&](const Row& row) { return looks_numeric(row[column]); };
    return !rows.empty() &&
           10 * static_cast<size_t>(std::ranges::count_if(rows, numeric)) >= 9 * rows.size();
}

// "node1,node2" may also be the first edge among node1, node2 and node3.
bool has_known_names(const Row& row, Rows below) {
    const auto columns = find_endpoint_names(row.fields);
    if (!columns) return false;
    const auto is_like_the_ids = [&](size_t column) {
        const std::string_view name = row[column];
        const std::string_view stem = name.substr(0, name.size() - 1);
        const auto alike = [&](const Row& other) {
            return other.fields != row.fields && other[column].starts_with(stem) &&
                   (is_digit(name.back()) ? all_digits(other[column].substr(stem.size()))
                                          : other[column].size() == name.size());
        };
        return std::ranges::any_of(below, alike);
    };
    const std::string_view first = row[(*columns)[0]];
    const std::string_view second = row[(*columns)[1]];
    const bool counted = first.substr(0, first.size() - 1) == second.substr(0, second.size() - 1);
    return !counted || !(is_like_the_ids((*columns)[0]) || is_like_the_ids((*columns)[1]));
}

// A word above a column of numbers.
bool names_a_numeric_column(const Row& row, Rows rows_below) {
    std::vector<Row> below;
    std::ranges::copy_if(rows_below, std::back_inserter(below),
                         [&](const Row& other) { return other.fields != row.fields; });
    const auto is_word = [&](size_t column) {
        const std::string word = lowercase(row[column]);
        return !word.empty() && !looks_numeric(word) && word != "na" && word != "nan" &&
               word != "null" && word != "n/a";
    };
    const size_t first = row[0].empty() ? 1 : 0;
    if (below.empty() || !is_word(first) || !is_word(first + 1)) return false;
    if (is_mentioned(row[first], below) || is_mentioned(row[first + 1], below)) return false;
    if (first == 1 && below[0].fields.size() == row.fields.size()) return true;
    if (holds_numbers(below, 0) && holds_numbers(below, 1)) return true;
    for (size_t column = 0; column < row.fields.size(); ++column) {
        if (below.size() >= (column < 2 ? 5 : 2) && is_word(column) && holds_numbers(below, column))
            return true;
    }
    return false;
}

// Whether a row at the top is prose rather than a row of the table below it.
bool is_title(const Row& row, Rows below) {
    if (below.empty()) return false;
    const size_t width = below[below.size() / 2].fields.size();
    const bool numeric_data = holds_numbers(below.subspan(below.size() / 2), 0) &&
                              holds_numbers(below.subspan(below.size() / 2), 1);
    if (row.filled() < 2) {
        // A lone id is a row with one endpoint.
        const std::string_view word = row[0].empty() ? row[1] : row[0];
        return !looks_numeric(word) && !is_mentioned(word, below) &&
               (numeric_data || row.before_blank || contains(word, " "));
    }
    if (looks_numeric(row[0]) && looks_numeric(row[1])) return false;
    if (is_mentioned(row[0], below) && !looks_numeric(row[0])) return false;
    if (is_mentioned(row[1], below) && !looks_numeric(row[1])) return false;
    if (numeric_data)
        return row.before_blank ||
               (row.fields.size() > width && !names_a_numeric_column(row, below) &&
                !looks_numeric(row.fields.back()));
    return row.before_blank && row.fields.size() != width;
}

Top find_top(Rows rows, const InputOptions& options) {
    const bool by_name =
        std::ranges::any_of(options.columns, [](const auto& name) { return !all_digits(name); });
    if (options.header != false) {
        for (size_t i = 0; i < rows.size(); ++i) {
            const Row& row = rows[i];
            if (by_name ? find_chosen(row.fields, options.columns).has_value()
                        : has_known_names(row, rows.subspan(i + 1))) {
                // Prose may mention "from" and "to" as well.
                const bool fits = i + 1 == rows.size() || by_name ||
                                  row.fields.size() <= rows[i + 1].fields.size() + 1 ||
                                  row.text.find(' ') == std::string_view::npos ||
                                  contains(row.text, ",") || contains(row.text, "\t");
                if (fits) return {i + 1, &row};
            }
            // A header further down than the first rows of data is one that a second file brought.
            const bool is_data = row.filled() >= 2 && !row.before_blank && i + 2 < rows.size() &&
                                 row.fields.size() == rows.back().fields.size() &&
                                 ((looks_numeric(row[0]) && looks_numeric(row[1])) ||
                                  is_mentioned(row[0], rows.subspan(i + 1)) ||
                                  is_mentioned(row[1], rows.subspan(i + 1)) || i >= 10);
            if (is_data && !by_name) break;
        }
    }
    // Everything above the last title is a title too.
    constexpr size_t kMostLooseRows = 8;
    size_t first = 0;
    for (size_t i = 0; i < rows.size() && i < first + kMostLooseRows; ++i) {
        if (is_title(rows[i], rows.subspan(i + 1))) {
            first = i + 1;
        } else if (rows[i].filled() < 2 || looks_numeric(rows[i][0]) || looks_numeric(rows[i][1]) ||
                   !holds_numbers(rows.subspan(rows.size() / 2), 0)) {
            break;
        }
    }
    if (options.header == false) return {first};
    const Row& row = rows[first];
    const Rows below = rows.subspan(first + 1);
    // pandas numbers the columns that have no names, and leaves the index unnamed.
    const bool numbered = row[0].empty() && row[1] == "0" && row[2] == "1";
    if (options.header == true || numbered || names_a_numeric_column(row, below))
        return {first + 1, &row};
    return {first};
}

// R leaves the column of row names out of the header.
bool has_unlisted_index(const Row& header, Rows data) {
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

Columns find_columns(std::vector<std::string> names, Rows data, bool unlisted_index,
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

std::vector<SampledRow> sampled_ids(Rows data, const Dialect& dialect) {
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
    const Rows data = Rows(rows).subspan(top.data, std::min(kSampledRows, rows.size() - top.data));
    Dialect dialect{
        delimiter, {}, {}, !top.header && options.columns.empty() && options.format == "auto"};
    if (top.header != nullptr) dialect.header = top.header->fields;

    const auto names = top.header != nullptr
                           ? dialect.header
                           : names_without_header(comment, delimiter, data[0], options);
    dialect.columns =
        find_columns(names, data, top.header != nullptr && has_unlisted_index(*top.header, data),
                     input, options);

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
