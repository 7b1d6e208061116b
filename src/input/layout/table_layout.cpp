// Decides the layout of an edge list: its dialect, what stands above the data, its endpoint columns
// and its kind of ids, each from the evidence that the steps before have made readable.
#include <fmt/format.h>

#include <algorithm>
#include <set>
#include "input/bytes/members.h"

#include "input/chosen_columns.h"
#include "input/id_syntax.h"
#include "input/layout/checks.h"
#include "input/layout/column_names.h"
#include "input/layout/dialect.h"
#include "input/layout/endpoints.h"
#include "input/layout/id_kind.h"
#include "input/layout/id_spaces.h"
#include "input/layout/refusals.h"
#include "input/layout/titles.h"
#include "input/lines.h"

namespace trilith {
namespace {

// R leaves the column of row names out of the header. They need not be in order.
bool has_unlisted_index(const Row& header, RowSpan data) {
    const Id start = data.empty() ? 0 : parse_id(data[0][0]).value_or(UINT64_MAX);
    std::array<std::set<std::string_view>, 3> values;
    bool is_plain = !data.empty();
    for (size_t i = 0; i < data.size(); ++i) {
        if (data[i].width != header.width + 1 || data[i].fields.back().empty()) return false;
        const bool counts_up = start <= 1 && parse_id(data[i][0]) == start + i;
        is_plain &= counts_up || (data[i].text.starts_with('"') && header.text.starts_with('"'));
        for (size_t column = 0; column < values.size(); ++column)
            values[column].insert(data[i][column]);
    }
    const auto shared = narrow<size_t>(
        std::ranges::count_if(values[2], [&](auto id) { return values[1].contains(id); }));
    return is_plain || (data.size() >= 8 && values[0].size() == data.size() &&
                        3 * shared >= values[1].size() && shared >= 4);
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

std::string numbers_of(Columns columns) {
    return fmt::format("{},{}", columns[0] + 1, columns[1] + 1);
}

class TableDecision {
public:
    TableDecision(Input& input, const Precedent& precedent, Layout& layout)
        : input_(input),
          precedent_(precedent),
          options_(precedent.options),
          layout_(layout),
          is_guessed_(options_.columns.empty() && options_.value.empty() && options_.time.empty() &&
                      options_.format == "auto") {}

    void decide() {
        decide_dialect();
        layout_.ids = precedent_.ids;
        const Sample sample = sample_of(input_);
        text_ = whole_lines(sample);
        rows_ = sample_rows(text_, layout_.dialect, input_.line);
        const bool follows = precedent_.before != nullptr && !is_comment(comments_above_) &&
                             (rows_.empty() || precedent_.before->width == 0 ||
                              precedent_.before->width == usual_width(rows_));
        layout_.meanings.declared =
            follows ? precedent_.before->declared : declared_in(comments_above_);
        if (rows_.empty()) return keep_what_came_before();

        const Mentions mentions(text_, layout_.dialect, input_.line);
        Top top = find_top(
            {rows_, mentions, is_header_file(input_.member.empty() ? input_.path : input_.member)},
            options_);
        if (top.header == nullptr && top.data < rows_.size() &&
            names_chosen_column(rows_[top.data].fields, options_))
            top.header = &rows_[top.data++];
        data_ = RowSpan(rows_).subspan(top.data, std::min(kRowsForIdKind, rows_.size() - top.data));
        layout_.width = data_.empty() ? rows_.back().width : usual_width(data_);
        take_header(top);
        const size_t data_offset =
            top.data == 0 ? 0 : rows_[top.data - 1].offset + rows_[top.data - 1].text.size();
        const Sample data{sample.text.substr(data_offset), sample.whole, ""};
        const TableEvidence table(data, layout_.dialect, layout_.header, layout_.width);
        if (is_guessed_ && layout_.header.empty() && !data_.empty())
            refuse_other_tables(input_, data_, table);
        const std::vector<std::string> names = layout_.names;
        decide_columns(table);
        layout_.meanings.has_arrows = has_arrows() && layout_.columns == Columns{0, 2};
        decide_attributes(input_, options_, {data, names, usual_columns()}, layout_);
        decide_id_kind(sampled_ids(), precedent_, layout_);
        doubt_comments_above();
        if (layout_.ids == IdKind::kText) {
            const SampledEdges edges = sample_edges(
                data, input_.line + count_lines(text_.substr(0, data_offset)), layout_);
            if (options_.columns.empty() && options_.format == "auto" &&
                options_.ids == IdKind::kAuto)
                check_reading(input_, edges, layout_);
            note_lookalikes(edges.rows, layout_);
        }
        const bool is_seen = std::max(layout_.columns[0], layout_.columns[1]) < table.width();
        decide_id_spaces(
            options_,
            layout_.ids == IdKind::kNumber || (is_seen && table.pair(layout_.columns).shared > 0),
            layout_);
        leave_questions(top, table);
        skip_top(top, data_offset);
    }

private:
    void note(std::string_view text) { layout_.notes.emplace_back(text); }
    void doubt(uint64_t line, std::string text) {
        layout_.doubts.push_back({line, std::move(text)});
    }

    void decide_dialect() {
        Dialect& dialect = layout_.dialect;
        const bool takes_every_row =
            options_.header == false && !options_.columns.empty() && options_.comment;
        std::optional<char> delimiter =
            takes_every_row ? std::nullopt : take_separator_line(input_);
        if (options_.delimiter) delimiter = options_.delimiter;
        dialect.quote = options_.quote.value_or('"');
        if (options_.comment) {
            dialect.comments = *options_.comment;
        } else {
            detect_comments(whole_lines(sample_of(input_)), delimiter, dialect);
        }
        for (const char mark : kUsualComments) {
            if (options_.comment || dialect.comments.find(mark) != std::string::npos) continue;
            note(fmt::format("rows that begin with {} are edges here (--comment overrides)", mark));
        }

        comments_line_ = input_.line;
        comments_above_ = sample_of(input_).text.substr(0, 16 * kKiB);
        last_comment_ = skip_comments(input_, dialect.comments);
        const std::string_view text = whole_lines(sample_of(input_));
        dialect.delimiter =
            delimiter
                ? *delimiter
                : detect_delimiter(text.empty() ? comments_above_ : text,
                                   {kBlanks, dialect.quote, text.empty() ? "" : dialect.comments,
                                    dialect.spaced_comments});
        if (options_.quote) return;
        // Stray quotes can hide the tabs of the rows that they swallow.
        const Dialect by_tabs{'\t', dialect.quote, dialect.comments};
        if (delimiter.value_or('\t') == '\t' && quotes_are_stray(text, by_tabs) &&
            (delimiter ||
             detect_delimiter(text, {.quote = 0, .comments = dialect.comments}) == '\t')) {
            dialect.delimiter = '\t';
            dialect.quote = 0;
            note("quotes are not paired, and were read as plain text (--quote overrides)");
        }
    }

    // An input with no rows must not part a header from the inputs after it.
    void keep_what_came_before() {
        layout_.open.comments_may_be_edges = !options_.comment;
        if (precedent_.before != nullptr) {
            layout_.header = precedent_.before->header;
            layout_.names = precedent_.before->names;
            layout_.width = precedent_.before->width;
        }
        const auto rows =
            sample_rows(comments_above_, {layout_.dialect.delimiter, 0, ""}, comments_line_);
        const auto fits = [&](const Row& row) {
            return fits_table(row.text, layout_.dialect, usual_width(rows));
        };
        if (!options_.comment && rows.size() > 1 && std::ranges::all_of(rows, fits))
            doubt_comment(rows[0]);
    }

    void doubt_comment(const Row& row) {
        std::string_view text = row.text;
        doubt(row.line, comment_doubt(take_line(text), 1));
    }

    // A comment above the data is taken for an edge only if its second field is an id below.
    void doubt_comments_above() {
        if (options_.comment || layout_.ids != IdKind::kText) return;
        const Mentions mentions(text_, layout_.dialect, input_.line);
        for (const Row& row :
             sample_rows(comments_above_, {layout_.dialect.delimiter, 0, ""}, comments_line_)) {
            if (row.line >= input_.line) return;
            if (fits_table(row.text, layout_.dialect, layout_.width) &&
                mentions.has_below(row[1], row))
                return doubt_comment(row);
        }
    }

    void take_header(const Top& top) {
        const TableBefore* before = precedent_.before;
        layout_.has_own_header = top.header != nullptr;
        if (top.header != nullptr) {
            layout_.names = layout_.header = top.header->fields;
            if (has_unlisted_index(*top.header, data_))
                layout_.names.insert(layout_.names.begin(), "");
        } else if (before != nullptr && !before->header.empty() && before->width == layout_.width &&
                   options_.header != false) {
            layout_.header = before->header;
            layout_.names = before->names;
        } else if (options_.header != false) {
            layout_.names = names_in_comment();
        }
    }

    // A comment just above the data may be its header, as in "#source,target". Prose is not.
    std::vector<std::string> names_in_comment() const {
        const std::string_view comment = last_comment_;
        const auto rows = sample_rows(
            trimmed(comment.substr(std::min(
                comment.find_first_not_of(layout_.dialect.comments + ' '), comment.size()))),
            layout_.dialect, 1);
        const auto is_prose = [](const std::string& name) {
            return name.ends_with(':') || looks_numeric(name);
        };
        if (rows.empty() || rows[0].width != data_[0].width ||
            std::ranges::any_of(rows[0].fields, is_prose))
            return {};
        return rows[0].fields;
    }

    // The first two, after any columns that have no name or no values.
    Columns usual_columns() const {
        const std::vector<std::string>& names =
            layout_.header.empty() ? layout_.header : layout_.names;
        const auto is_unnamed = [&](size_t column) {
            if (!names.empty()) {
                return column + 2 < names.size() &&
                       (names[column].empty() || names[column].starts_with("Unnamed: "));
            }
            return data_.size() > 1 && std::ranges::all_of(data_, [&](const Row& row) {
                       return row[column].empty() && row.filled() >= 2;
                   });
        };
        size_t first = 0;
        while (is_unnamed(first)) ++first;
        return {first, first + 1};
    }

    // As in "a -> b", which needs no further evidence.
    bool has_arrows() const {
        return !data_.empty() && std::ranges::all_of(data_, [](const Row& row) {
            return row[1].size() >= 2 &&
                   row[1].find_first_not_of("<->=") == std::string_view::npos && !row[2].empty();
        });
    }

    void decide_columns(const TableEvidence& table) {
        layout_.has_data = !data_.empty();
        if (!options_.columns.empty()) {
            const auto chosen = find_chosen(layout_.names, options_.columns);
            if (!chosen) {
                input_.fail(fmt::format(
                    "no header names both {} and {}; correct --columns, or give numbers from 1",
                    excerpt(options_.columns[0]), excerpt(options_.columns[1])));
            }
            layout_.columns = *chosen;
            return;
        }
        if (const auto declared = find_declared_ends(layout_.names)) {
            layout_.columns = *declared;
            return;
        }
        const TableBefore* before = precedent_.before;
        const Columns usual = usual_columns();
        const NamesFrom origin = layout_.header.empty() ? NamesFrom::kComment : NamesFrom::kHeader;
        EndpointChoice choice = has_arrows()
                                    ? EndpointChoice{{0, 2}, Ground::kData, usual}
                                    : choose_endpoints(table, layout_.names, origin, usual);
        if (origin == NamesFrom::kComment && choice.ground != Ground::kNames &&
            find_endpoint_names(layout_.names) != choice.columns)
            layout_.names.clear();

        // A small part may lack the evidence that the part before it had.
        const bool continues = before != nullptr && before->has_data &&
                               before->width == layout_.width && before->header == layout_.header &&
                               before->columns != choice.columns;
        if (continues && !layout_.header.empty()) {
            choice = {before->columns};
        } else if (continues && choice.columns == usual && table.pair(usual).shared == 0) {
            choice = {before->columns, Ground::kData, usual};
        }
        layout_.columns = choice.columns;

        if (choice.ground == Ground::kData) {
            note(fmt::format(
                "the endpoints are columns {} and {}, as the data shows (--columns overrides)",
                choice.columns[0] + 1, choice.columns[1] + 1));
        } else if (choice.ground == Ground::kDoubtful) {
            doubt(0, fmt::format(
                         "the endpoints were read as with --columns {}, but --columns {} may be "
                         "meant; give the one that is",
                         numbers_of(choice.columns), numbers_of(choice.rival)));
        } else if (table.width() > std::max({choice.columns[0], choice.columns[1], size_t{2}}) &&
                   table.rows() > 1 && table.pair(choice.columns).equal_rows > 0.9) {
            doubt(
                0,
                fmt::format(
                    "columns {0} are equal in most rows, which makes self-loops; give --columns if "
                    "others are the endpoints, or --columns {0} if these are",
                    numbers_of(choice.columns)));
        } else if (is_guessed_ && layout_.header.empty() && choice.columns == Columns{0, 1}) {
            doubt_further_ids(table);
        }
    }

    // Adjacency rows that happen to be of one or two lengths.
    void doubt_further_ids(const TableEvidence& table) {
        constexpr size_t kLeastRows = 4;
        if (table.width() < 3 || table.rows() < kLeastRows ||
            table.share_of_ids_from(2, {0, 1}) < 0.9)
            return;
        const bool one_row_each = table[0].distinct.size() == table.rows();
        const bool are_names = table[0].kind == ColumnEvidence::Kind::kText;
        const bool is_varied = 3 * table[2].distinct.size() >= table[1].distinct.size();
        if (!is_varied ||
            !(are_names || (one_row_each && (table.row_lengths() > 1 || table.width() > 3))))
            return;
        doubt(0,
              "the later columns hold ids too; give --input-format adjlist if each row is a vertex "
              "and its neighbours, or --columns 1,2 if it is one edge");
    }

    std::vector<SampledIds> sampled_ids() const {
        std::vector<SampledIds> sampled;
        for (const Row& row : data_) {
            if (row.fields == layout_.header || !split_at_any_delimiter(row[0], row[1]).empty())
                continue;
            sampled.push_back({row.line, {row[layout_.columns[0]], row[layout_.columns[1]]}});
        }
        return sampled;
    }

    void leave_questions(const Top& top, const TableEvidence& table) {
        OpenQuestions& open = layout_.open;
        open.may_be_adjacency = is_guessed_ && layout_.header.empty();
        open.comments_may_be_edges = !options_.comment && layout_.ids == IdKind::kText;
        open.quotes_may_be_stray = !options_.quote;
        open.declared_edges = top.declared_edges;
        const Columns ends = layout_.columns;
        open.ends_may_be_unrelated = options_.columns.empty() && layout_.doubts.empty() &&
                                     table.rows() > 1 && table.width() > 2 &&
                                     std::max(ends[0], ends[1]) < table.width() &&
                                     table.pair(ends).shared == 0;
        if (options_.header || data_.size() < 2 || !layout_.header.empty()) return;
        if (top.may_have_header) {
            doubt(data_[0].line,
                  fmt::format("{} and {} were read as an edge, and may be a header; give "
                              "--header or --no-header",
                              excerpt(data_[0][ends[0]]), excerpt(data_[0][ends[1]])));
        }
        if (top.data > 0 || data_[0].width < 2 || data_[0].width > 4 ||
            !std::ranges::all_of(data_[0].fields, all_digits))
            return;
        for (const std::string& field : data_[0].fields)
            open.possible_counts.push_back(to_number(field).value_or(0));
        open.ids_fit_first_count = std::ranges::all_of(data_.subspan(1), [&](const Row& row) {
            return std::max(parse_id(row[0]).value_or(0), parse_id(row[1]).value_or(0)) <=
                   open.possible_counts[0];
        });
    }

    void skip_top(const Top& top, size_t bytes) {
        if (top.data == 0) return;
        const size_t titles = top.data - (top.header != nullptr ? 1 : 0);
        if (titles > 0) {
            std::string_view first = rows_[0].text;
            note(fmt::format(
                "{} above the data {} skipped, from {} (--no-header with --columns overrides)",
                titles == 1 ? "1 line" : fmt::format("{} lines", titles),
                titles == 1 ? "was" : "were", excerpt(take_line(first))));
        }
        RowSplitter splitter(layout_.dialect);
        for (std::string_view top_text = text_.substr(0, bytes); !top_text.empty();) {
            const auto kind = splitter.take_row(top_text);
            ++(kind == RowSplitter::Kind::kBlank     ? input_.passed.blank
               : kind == RowSplitter::Kind::kComment ? input_.passed.comments
                                                     : input_.passed.above_data);
            input_.line += splitter.lines();
        }
        input_.stream.skip(bytes);
    }

    Input& input_;
    const Precedent& precedent_;
    const InputOptions& options_;
    Layout& layout_;
    bool is_guessed_;             // No option says that this is an edge list.
    std::string comments_above_;  // The text from `comments_line_` on, as far as a few of them go.
    uint64_t comments_line_ = 1;
    std::string last_comment_;
    std::string_view text_;
    std::vector<Row> rows_;
    RowSpan data_;
};

}  // namespace

std::string comment_doubt(std::string_view row, uint64_t count) {
    return fmt::format(
        "lines such as {} are skipped as comments{}, though they fit the table; give "
        "--comment none if they are edges, or --comment '{}' if not",
        excerpt(row), count > 1 ? fmt::format(" ({} of them)", count) : "", trimmed(row)[0]);
}

void decide_table_layout(Input& input, const Precedent& precedent, Layout& layout) {
    TableDecision(input, precedent, layout).decide();
}

}  // namespace trilith
