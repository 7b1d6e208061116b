#include "input/layout/titles.h"

#include "input/layout/column_names.h"
#include "input/id_syntax.h"
#include "input/lines.h"

namespace trilith {
namespace {

bool holds_numbers(RowSpan rows, size_t column) {
    const auto numeric = [&](const Row& row) { return looks_numeric(row[column]); };
    return !rows.empty() &&
           10 * static_cast<size_t>(std::ranges::count_if(rows, numeric)) >= 9 * rows.size();
}

// Most such names could also be ids: "head tail", or "node1 node2" among node3 and node4.
bool has_known_names(const Row& row, RowSpan below) {
    const auto columns = find_endpoint_names(row.fields);
    if (!columns) return false;
    // Prose may mention "from" and "to" as well.
    if (!below.empty() &&
        std::max((*columns)[0], (*columns)[1]) >= below[below.size() / 2].fields.size())
        return false;
    const std::string_view first = row[(*columns)[0]];
    const std::string_view second = row[(*columns)[1]];
    if (const std::string plain = lowercase(first);
        plain == "source" || plain == "src" || plain == "from")
        return true;

    const std::string_view stem = first.substr(0, first.size() - 1);
    const bool counted = second.starts_with(stem) && second.size() == first.size();
    const auto is_alike = [&](std::string_view id) {
        if (!counted) return id == first || id == second;
        return id.starts_with(stem) && (is_digit(first.back()) ? all_digits(id.substr(stem.size()))
                                                               : id.size() == first.size());
    };
    return std::ranges::none_of(below, [&](const Row& other) {
        return other.fields != row.fields &&
               (is_alike(other[(*columns)[0]]) || is_alike(other[(*columns)[1]]));
    });
}

// A word above a column of numbers.
bool names_a_numeric_column(const Row& row, RowSpan rows_below) {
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
bool is_title(const Row& row, RowSpan below) {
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
    const bool wordy = row.fields.size() > width && !looks_numeric(row.fields.back());
    if (numeric_data) return row.before_blank || row[0].ends_with(':') || wordy;
    const bool regular = below.size() > 2 && std::ranges::all_of(below, [&](const Row& other) {
                             return other.fields.size() == width;
                         });
    return (row.before_blank && row.fields.size() != width) ||
           (wordy && regular && width == 2 && contains(row.text, " "));
}

// A header further down than the first rows of data is one that a second file brought.
std::optional<Top> find_named_header(RowSpan rows, const InputOptions& options) {
    constexpr size_t kMostUnexplainedRows = 10;
    const bool by_name =
        std::ranges::any_of(options.columns, [](const auto& name) { return !all_digits(name); });
    for (size_t i = 0; i < rows.size(); ++i) {
        const Row& row = rows[i];
        const RowSpan below = rows.subspan(i + 1);
        if (by_name ? find_chosen(row.fields, options.columns).has_value()
                    : has_known_names(row, below))
            return Top{i + 1, &row};
        const bool fits_table = row.filled() >= 2 && !row.before_blank &&
                                row.fields.size() == rows.back().fields.size();
        const bool has_ids = (looks_numeric(row[0]) && looks_numeric(row[1])) ||
                             is_mentioned(row[0], below) || is_mentioned(row[1], below);
        if (!by_name && fits_table && (has_ids || i >= kMostUnexplainedRows)) break;
    }
    return std::nullopt;
}

}  // namespace

Top find_top(RowSpan rows, const InputOptions& options) {
    if (options.header != false) {
        if (const auto top = find_named_header(rows, options)) return *top;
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
    const RowSpan below = rows.subspan(first + 1);
    // pandas numbers the columns that have no names, and leaves the index unnamed.
    const bool numbered = row[0].empty() && row[1] == "0" && row[2] == "1";
    if (options.header == true || numbered || names_a_numeric_column(row, below))
        return {first + 1, &row};
    return {first};
}

}  // namespace trilith
