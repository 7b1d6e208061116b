// A row that fits the table is an edge, unless there is evidence against it: its ids never come
// back, and it has the names of columns, or words where the rows below have numbers.
#include "io/read/layout/titles.h"

#include <algorithm>

#include "io/read/spelling/id_syntax.h"
#include "io/read/table/id_spaces.h"
#include "io/read/text/lines.h"

namespace trilith {
namespace {

class TopFinder {
public:
    TopFinder(const TopEvidence& evidence, const ReadContext& context)
        : rows_(evidence.rows),
          mentions_(evidence.mentions),
          options_(context.options),
          before_(context.before),
          is_header_file_(evidence.is_header_file),
          keys_(evidence.keys) {}

    Top find() const {
        if (options_.header == false && !options_.columns.empty()) return {};
        if (auto top = find_counts()) {
            if (options_.header != false && is_header(top->data)) top->header = &rows_[top->data++];
            return *top;
        }
        if (options_.header != false) {
            if (names_ends_with_a_key()) return {1, rows_.data()};
            if (const auto top = find_named_header()) return *top;
        }
        size_t first = count_titles();
        if (options_.header == false) return {first};
        first = after_block_of_titles(first);
        const Row& row = rows_[first];
        // pandas numbers the columns that have no names, and leaves the index unnamed.
        const bool numbered = row[0].empty() && row[1] == "0" && row[2] == "1";
        const bool alone = is_header_file_ && rows_.size() == 1 && !looks_numeric(row[1]);
        if (options_.header == true || numbered || alone || is_header(first) || stands_apart(first))
            return under_header(first);
        return {first};
    }

    // As a row of units, of types or of translated names is. Above numeric ids it is a bad row
    // anyway.
    bool is_second_header(const Top& top) const {
        if (top.header == nullptr || takes_any_names(options_) || top.data + 1 >= rows_.size())
            return false;
        const Row& row = rows_[top.data];
        const auto ends_alike = [&](const Row& other) {
            return other.fields.back() == row.fields.back();
        };
        if (row.fields == top.header->fields || has_numeric_ids(below(top.data)) ||
            std::ranges::any_of(row.fields, looks_numeric) ||
            std::ranges::any_of(below(top.data), ends_alike))
            return false;
        return names_a_numeric_column(top.data) ||
               (std::ranges::all_of(row.fields, names_a_type) && !recurs(top.data, 0) &&
                !recurs(top.data, 1)) ||
               (find_endpoint_names(row.fields) && !recurs(top.data, 0) && !recurs(top.data, 1) &&
                below(top.data).size() > 1 && recurs(top.data + 1, 1));
    }

private:
    static constexpr size_t kMostLooseRows = 8;

    RowSpan below(size_t row) const { return rows_.subspan(row + 1); }
    bool follows_header() const { return before_ != nullptr && !before_->header.empty(); }
    bool recurs(size_t row, size_t column) const {
        return mentions_.has_below(rows_[row][column], rows_[row]);
    }

    // As SQL clients do it to their header.
    bool is_underlined(size_t row) const {
        const auto is_rule = [](std::string_view field) {
            return !field.empty() && field.find_first_not_of("-=") == field.npos;
        };
        return !below(row).empty() && below(row)[0][0].size() > 1 &&
               std::ranges::all_of(below(row)[0].fields, is_rule);
    }

    Top under_header(size_t row) const { return {row + (is_underlined(row) ? 2 : 1), &rows_[row]}; }

    bool is_header(size_t row) const {
        return is_underlined(row) || names_a_numeric_column(row) ||
               find_declared_ends(rows_[row].fields) || has_another_shape(row) ||
               has_twin_names(row) || has_usual_names(row) || names_a_chosen_column(rows_[row]);
    }

    // Reports begin with lines such as "Period:,March". Those fit a table of names, and show only
    // by the header that follows them, or by blanks that no name has.
    size_t after_block_of_titles(size_t first) const {
        for (size_t i = first; i + 1 < rows_.size() && i < first + kMostLooseRows; ++i) {
            if (recurs(i, 0) || (recurs(i, 1) && !rows_[i][0].ends_with(':'))) break;
            const auto has_blank = [](const Row& row) {
                return contains(row[0], " ") || contains(row[1], " ");
            };
            const bool is_prose = rows_[i].before_blank && has_blank(rows_[i]) &&
                                  below(i).size() >= kMostLooseRows &&
                                  std::ranges::none_of(below(i), has_blank);
            if (is_prose ||
                ((rows_[i].before_blank || rows_[i][0].ends_with(':')) && is_header(i + 1)))
                return i + 1;
        }
        return first;
    }

    static bool holds_numbers(RowSpan rows, size_t column) {
        return mostly(rows, column, looks_numeric);
    }

    static bool mostly(RowSpan rows, size_t column, bool (*holds)(std::string_view)) {
        const auto count =
            std::ranges::count_if(rows, [&](const Row& row) { return holds(row[column]); });
        return !rows.empty() && 10 * static_cast<size_t>(count) >= 9 * rows.size();
    }
    static bool has_numeric_ids(RowSpan rows) {
        return holds_numbers(rows, 0) && holds_numbers(rows, 1);
    }

    // One or two lines that each hold a number: the vertices, the edges, or both.
    std::optional<Top> find_counts() const {
        constexpr size_t kLeastRows = 3;
        std::vector<uint64_t> counts;
        for (const Row& row : rows_) {
            const auto count = to_number(row[0]);
            if (!count || row.filled() != 1) break;
            counts.push_back(*count);
        }
        const RowSpan data = rows_.subspan(counts.size());
        if (counts.empty() || counts.size() > 2 || data.size() < kLeastRows || options_.header ||
            std::ranges::any_of(data, [](const Row& row) { return row.filled() < 2; }))
            return std::nullopt;
        const bool bounds_ids = std::ranges::all_of(data, [&](const Row& row) {
            return std::max(parse_id(row[0]).value_or(0), parse_id(row[1]).value_or(0)) <=
                   counts[0];
        });
        if (counts.size() == 1 && bounds_ids) return Top{1};
        if (counts.back() < data.size() / 2) return std::nullopt;
        return Top{counts.size(), nullptr, counts.back()};
    }

    // Most such names could also be ids: "head tail", or "node1 node2" among node3 and node4.
    bool are_unlike_the_ids(size_t row, Columns columns) const {
        const std::string_view first = rows_[row][columns[0]];
        const std::string_view second = rows_[row][columns[1]];
        const auto differing = std::ranges::mismatch(first, second).in1;
        const std::string_view stem(first.begin(), differing);
        const bool counted = second.size() == first.size() && stem.size() + 1 == first.size();
        const auto is_alike = [&](std::string_view id) {
            if (id == first || id == second) return true;
            if (stem.empty() || !id.starts_with(stem) || differing == first.end()) return false;
            return is_digit(*differing) ? id.size() > stem.size() && is_digit(id[stem.size()])
                                        : counted && id.size() == first.size();
        };
        return !mentions_.has_below(first, rows_[row]) &&
               !mentions_.has_below(second, rows_[row]) &&
               std::ranges::none_of(below(row), [&](const Row& other) {
                   return other.fields != rows_[row].fields &&
                          (is_alike(other[columns[0]]) || is_alike(other[columns[1]]));
               });
    }

    static bool are_plain_names(const Row& row, Columns columns) {
        return is_among(lowercase(row[columns[0]]), "source src from");
    }

    // Names that could be ids count only with no row of the table above them.
    bool has_known_names(size_t row, bool follows_table) const {
        const auto columns = find_endpoint_names(rows_[row].fields);
        // Prose may mention "from" and "to" as well.
        if (!columns || (row + 1 < rows_.size() && std::max((*columns)[0], (*columns)[1]) >=
                                                       below(row)[below(row).size() / 2].width))
            return false;
        if (follows_table && !holds_numbers(below(row), (*columns)[0]) &&
            !(names_a_source(rows_[row][(*columns)[0]]) && are_unlike_the_ids(row, *columns)))
            return false;
        const bool may_be_edge =
            follows_header() && recurs(row, (*columns)[0]) && recurs(row, (*columns)[1]);
        return (are_plain_names(rows_[row], *columns) && !may_be_edge) ||
               are_unlike_the_ids(row, *columns);
    }

    bool has_twin_names(size_t row) const {
        const Row& names = rows_[row];
        if (std::ranges::any_of(names.fields, looks_numeric) || recurs(row, 0) || recurs(row, 1))
            return false;
        const auto is_copy = [&](const Row& other) { return other.fields == names.fields; };
        if (!below(row).empty() && std::ranges::all_of(below(row), is_copy)) return false;
        const auto pairs = find_named_pairs(names.fields);
        return std::ranges::any_of(pairs, [&](const NamedPair& pair) {
            if (names.width == 2 && names[0] == names[1]) return false;
            // A few ids cannot show that names like p1 and p2 are not theirs.
            return (pair.has_roles || below(row).size() >= 3 || names.width > 2) &&
                   are_unlike_the_ids(row, pair.columns);
        });
    }

    bool has_usual_names(size_t row) const {
        const auto& fields = rows_[row].fields;
        return !recurs(row, 0) && !recurs(row, 1) && std::ranges::none_of(fields, looks_numeric) &&
               std::ranges::count_if(fields, is_usual_column_name) >= 2;
    }

    bool names_a_chosen_column(const Row& row) const {
        std::vector names = {options_.value, options_.time};
        names.insert(names.end(), options_.keep.begin(), options_.keep.end());
        for (const std::string& text : options_.where)
            std::ranges::copy(Condition::columns_of(text), std::back_inserter(names));
        return std::ranges::any_of(names, [&](const std::string& name) {
            return !name.empty() && !to_number(name.substr(name[0] == '$' ? 1 : 0)) &&
                   find_column(row.fields, name);
        });
    }

    // Those of --columns, or those that the endpoints have in the input before.
    bool has_expected_names(const Row& row, bool by_name) const {
        if (by_name)
            return find_column(row.fields, options_.columns[0]) &&
                   find_column(row.fields, options_.columns[1]);
        return follows_header() &&
               std::ranges::all_of(
                   before_->ends(),
                   [&](size_t column) {
                       return find_same_column(row.fields, before_->names, column).has_value();
                   }) &&
               !looks_numeric(row[0]);
    }

    bool names_ends_with_a_key() const {
        std::vector<std::string> names = rows_[0].fields;
        for (const FolderKey& key : keys_) names.push_back(key.name);
        const auto is_among_names = [&](const std::string& name) {
            return !all_digits(name) && find_column(names, name);
        };
        const auto ends = keys_.empty() ? std::nullopt : find_endpoint_names(names);
        return (ends && ((*ends)[0] < rows_[0].fields.size() ||
                         std::ranges::any_of(rows_[0].fields, names_an_attribute))) ||
               (!keys_.empty() && !options_.columns.empty() &&
                std::ranges::all_of(options_.columns, is_among_names) &&
                !looks_numeric(rows_[0][0]));
    }

    // A header further down than the first rows of data is one that a second file brought.
    std::optional<Top> find_named_header() const {
        constexpr size_t kMostUnexplainedRows = 10;
        const bool by_name = std::ranges::any_of(
            options_.columns, [](const auto& name) { return !all_digits(name); });
        bool follows_table = false;
        for (size_t i = 0; i < rows_.size(); ++i) {
            const Row& row = rows_[i];
            if (((by_name || !follows_table) && has_expected_names(row, by_name)) ||
                (!by_name && has_known_names(i, follows_table)))
                return under_header(i);
            const bool fits = row.filled() >= 2 && !row[1].empty() && !row.before_blank &&
                              row.width == rows_.back().width;
            const bool has_ids =
                (looks_numeric(row[0]) && looks_numeric(row[1])) || recurs(i, 0) || recurs(i, 1);
            if ((!by_name || follows_header()) && fits && (has_ids || i >= kMostUnexplainedRows))
                break;
            follows_table = fits || (follows_table && !row.before_blank);
        }
        return std::nullopt;
    }

    bool names_a_numeric_column(size_t at) const {
        const Row& row = rows_[at];
        std::vector<Row> others;
        std::ranges::copy_if(below(at), std::back_inserter(others),
                             [&](const Row& other) { return other.fields != row.fields; });
        const auto is_word = [&](size_t column) {
            return !row[column].empty() && !looks_numeric(row[column]) &&
                   !is_usually_missing(row[column]);
        };
        const size_t first = row[0].empty() ? 1 : 0;
        if (others.empty() || !is_word(first) || !is_word(first + 1)) return false;
        if (recurs(at, first) || recurs(at, first + 1)) return false;
        if (first == 1 && others[0].width == row.width) return true;
        if (has_numeric_ids(others)) return true;
        for (size_t column = 0; column < row.width; ++column) {
            const auto is_truth = [](std::string_view field) {
                return is_among(lowercase(field), "true false");
            };
            const auto stands_above = [&](bool (*holds)(std::string_view)) {
                return !holds(row[column]) && mostly(others, column, holds);
            };
            if (others.size() >= 2 && is_word(column) &&
                (stands_above(looks_like_date) || stands_above(is_truth) ||
                 (others.size() >= (column < 2 ? 5 : 2) && stands_above(looks_like_amount))))
                return true;
        }
        return false;
    }

    // Column numbers, single letters, or plain words, above ids that are all of another shape.
    bool has_another_shape(size_t at) const {
        constexpr size_t kLeastRows = 6;
        const Row& row = rows_[at];
        if (below(at).size() < kLeastRows || row.filled() < 2 || recurs(at, 0) || recurs(at, 1))
            return false;
        const auto all_below = [&](const auto& test) {
            return std::ranges::all_of(below(at), [&](const Row& other) {
                return other.fields == row.fields || (test(other[0]) && test(other[1]));
            });
        };
        size_t numbered = 0;
        while (row[numbered] == std::to_string(numbered)) ++numbered;
        if (numbered == row.width) return all_below([](auto id) { return !all_digits(id); });
        const auto is_letter = [](std::string_view id) {
            return !id.empty() && std::isalpha(static_cast<unsigned char>(id[0])) != 0;
        };
        if (!is_letter(row[0]) || !is_letter(row[1]) ||
            std::ranges::any_of(row.fields, looks_numeric) || rows_.back().fields == row.fields)
            return false;
        return (row[0].size() == 1 && row[1].size() == 1 &&
                all_below([](auto id) { return id.size() > 1; })) ||
               all_below([](std::string_view id) {
                   return !id.empty() && std::ispunct(static_cast<unsigned char>(id[0])) != 0;
               });
    }

    // Whether it is the header of a file that follows one with a header: its words do not come
    // back, and the ids below do, or have digits.
    bool stands_apart(size_t at) const {
        const auto has_digit = [](std::string_view id) {
            return std::ranges::any_of(id, is_digit);
        };
        const size_t compared = std::min<size_t>(below(at).size() / 2, 8);
        if (before_ == nullptr || !before_->has_own_header || !before_->has_data ||
            !options_.columns.empty() || compared < 2 ||
            std::ranges::any_of(rows_[at].fields, has_digit) || recurs(at, 0) || recurs(at, 1))
            return false;
        bool do_recur = true;
        for (size_t row = at + 1; row <= at + compared; ++row)
            do_recur &= recurs(row, 0) || recurs(row, 1);
        return do_recur || std::ranges::all_of(below(at), [&](const Row& row) {
                   return has_digit(row[0]) && has_digit(row[1]);
               });
    }

    // Whether a row at the top is prose rather than a row of the table below it.
    bool is_title(size_t at) const {
        const Row& row = rows_[at];
        const RowSpan rest = below(at);
        if (rest.empty()) return false;
        const size_t width = rest[rest.size() / 2].width;
        const bool numeric_data = has_numeric_ids(rest.subspan(rest.size() / 2));
        if (row.filled() < 2) {
            if (numeric_data && split_at_any_delimiter(row[0], row[1]).size() == width)
                return false;
            // A lone id is a row with one endpoint.
            const size_t column = row[0].empty() ? 1 : 0;
            return !looks_numeric(row[column]) && !recurs(at, column) &&
                   (numeric_data || row.before_blank || contains(row[column], " ") ||
                    is_comment(row.text));
        }
        if (looks_numeric(row[0]) && looks_numeric(row[1])) return false;
        if ((recurs(at, 0) && !looks_numeric(row[0])) || (recurs(at, 1) && !looks_numeric(row[1])))
            return false;
        // Where ids begin as comments do, the true comments above them are titles.
        if (row[0] == "#" || row[0] == "%" || row.text.starts_with("# "))
            return options_.header != false;
        const bool wordy = row.width > width && !looks_numeric(row.fields.back());
        if (numeric_data) return row.before_blank || row[0].ends_with(':') || wordy;
        // Under --no-header, what could be an edge is one.
        if (options_.header == false) return false;
        const bool regular = rest.size() > 2 && std::ranges::all_of(rest, [&](const Row& other) {
                                 return other.width == width;
                             });
        return (row.before_blank && row.width != width) ||
               (wordy && regular && width == 2 && contains(row.text, " "));
    }

    // Everything above the last title is a title too.
    size_t count_titles() const {
        size_t titles = 0;
        for (size_t i = 0; i < rows_.size() && i < titles + kMostLooseRows; ++i) {
            if (is_title(i)) {
                titles = i + 1;
            } else if (rows_[i].filled() < 2 || looks_numeric(rows_[i][0]) ||
                       looks_numeric(rows_[i][1]) ||
                       !holds_numbers(rows_.subspan(rows_.size() / 2), 0)) {
                break;
            }
        }
        return titles;
    }

    RowSpan rows_;
    const Mentions& mentions_;
    const InputOptions& options_;
    const TableShape* before_;
    bool is_header_file_;
    std::span<const FolderKey> keys_;
};

}  // namespace

Top find_top(const TopEvidence& evidence, const ReadContext& context) {
    const TopFinder finder(evidence, context);
    Top top = finder.find();
    if (!finder.is_second_header(top)) return top;
    top.may_have_second_header = !context.options.skip_bad_rows;
    top.data += context.options.skip_bad_rows ? 1 : 0;
    return top;
}

}  // namespace trilith
