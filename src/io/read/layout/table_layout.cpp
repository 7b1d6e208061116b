// Decides the layout of an edge list: its dialect and what stands above the data. The binder of all
// tables then gives the columns their meanings.
#include <algorithm>
#include <deque>
#include <set>

#include "io/bytes/file_names.h"
#include "io/read/layout/dialect.h"
#include "io/read/layout/refusals.h"
#include "io/read/layout/titles.h"
#include "io/read/table/id_kind.h"
#include "io/read/text/lines.h"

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

// `text` begins with the input's comments, if it has any.
Declared declared_in(std::string_view text) {
    Declared declared;
    for (std::string_view line; !text.empty() && (trimmed(line).empty() || is_comment(line));) {
        line = take_line(text);
        const std::string comment = lowercase(is_comment(line) ? line.substr(0, 256) : "");
        const auto words = split(comment, "#% \t:,;\"");
        if (words.empty()) continue;
        const auto says = [&](std::string_view word) {
            return std::ranges::count(words, word) > 0;
        };
        if (words[0] == "matrixmarket") {
            declared.is_skew = says("skew-symmetric");
            declared.is_symmetric = declared.is_skew || says("symmetric") || says("hermitian");
        }
        declared.is_symmetric |= words[0] == "sym" || (words[0] == "undirected" && says("graph"));
        declared.has_removals |= is_among(words[0], "sym asym") && says("dynamic");
    }
    return declared;
}

bool is_word(std::string_view field) { return !field.empty() && !looks_numeric(field); }

class TableDecision {
public:
    TableDecision(Input& input, const ReadContext& context, Layout& layout)
        : input_(input), context_(context), options_(context.options), layout_(layout) {}

    void decide() {
        decide_dialect();
        layout_.ids = context_.ids;
        layout_.delimiter = layout_.dialect.delimiter;
        const Sample sample = sample_of(input_);
        text_ = whole_lines(sample);
        rows_ = sample_rows(text_, layout_.dialect, input_.line);
        const TableShape* before = context_.before;
        const bool follows =
            before != nullptr && !is_comment(comments_above_) &&
            (rows_.empty() || before->width == 0 || before->width == usual_width(rows_));
        layout_.declared = follows ? before->declared : declared_in(comments_above_);
        if (rows_.empty()) return check_only_comments();

        const Mentions mentions(text_, layout_.dialect, input_.line);
        const std::vector<FolderKey> keys = folder_keys(input_.path, input_.member);
        const Top top =
            find_top({rows_, mentions,
                      is_header_file(input_.member.empty() ? input_.path : input_.member), keys},
                     context_);
        data_ = RowSpan(rows_).subspan(top.data, std::min(kRowsForIdKind, rows_.size() - top.data));
        layout_.width = data_.empty() ? rows_.back().width : usual_width(data_);
        if (top.may_have_second_header && options_.value.empty() && options_.time.empty())
            input_.fail_at(
                data_[0].line,
                fmt::format(
                    "this row looks like a second header; give {} if so, or {} {} if it is an edge",
                    option("skip-bad-rows"), option("input-format", "edges"),
                    option("ids", "text")));
        take_header(top);
        if (!options_.time.empty() && !data_.empty()) find_split_time();
        layout_.open.is_shape_guessed =
            options_.columns.empty() && options_.format == "auto" && layout_.header.empty();
        if (layout_.open.is_shape_guessed && !data_.empty() && options_.time.empty())
            refuse_other_tables(input_, data_);

        const size_t data_offset =
            top.data == 0 ? 0 : rows_[top.data - 1].offset + rows_[top.data - 1].text.size();
        add_keys(keys);
        bind(text_.substr(data_offset), sample.whole);
        check_comments_above(mentions);
        check_first_row(mentions, keys);
        leave_questions(top);
        skip_top(top, data_offset);
    }

private:
    void note(std::string_view text) { layout_.notes.emplace_back(text); }

    void decide_dialect() {
        Dialect& dialect = layout_.dialect;
        const bool takes_every_row =
            options_.header == false && !options_.columns.empty() && options_.comment;
        std::optional<char> delimiter =
            takes_every_row ? std::nullopt : take_separator_line(input_);
        if (options_.delimiter) delimiter = options_.delimiter;
        // If one end is the key of a folder, the other may be the only column, and hold blanks.
        const auto top = first_lines(input_.stream.peek(kKiB), 1);
        if (!delimiter && !top.empty() && split(top[0], " \t,;|\x01").size() == 1 &&
            names_a_vertex(top[0]) && !folder_keys(input_.path, input_.member).empty())
            delimiter = ',';
        dialect.quote = options_.quote.value_or('"');
        if (options_.comment) {
            dialect.comments = *options_.comment;
        } else {
            detect_comments(whole_lines(sample_of(input_)), delimiter, dialect);
        }
        for (const char mark : kUsualComments) {
            if (options_.comment || dialect.comments.find(mark) != std::string::npos) continue;
            note(fmt::format("rows that begin with {} are edges here ({} overrides)", mark,
                             option("comment")));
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
            note(fmt::format("quotes are not paired, and were read as plain text ({} overrides)",
                             option("quote")));
        }
    }

    std::vector<Row> comments_as_rows() const {
        return sample_rows(comments_above_, {layout_.dialect.delimiter, 0, ""}, comments_line_);
    }

    void check_only_comments() const {
        const auto rows = comments_as_rows();
        const auto fits = [&](const Row& row) {
            return fits_table(row.text, layout_.dialect, usual_width(rows));
        };
        if (!options_.comment && rows.size() > 1 && std::ranges::all_of(rows, fits))
            input_.fail_at(rows[0].line, comment_fault(rows[0].text));
    }

    // A comment above the data may be an edge only if its second field is an id below.
    void check_comments_above(const Mentions& mentions) const {
        if (options_.comment || layout_.has_own_header ||
            (layout_.ids != IdKind::kText && layout_.dialect.delimiter == kBlanks))
            return;
        for (const Row& row : comments_as_rows()) {
            if (row.line < input_.line && fits_table(row.text, layout_.dialect, layout_.width) &&
                mentions.has_below(row[1], row))
                input_.fail_at(row.line, comment_fault(row.text));
        }
    }

    void check_first_row(const Mentions& mentions, std::span<const FolderKey> keys) {
        if (!layout_.header.empty() || data_.empty()) return;
        const Row& first = data_[0];
        const auto is_end = [](const FolderKey& key) { return names_a_vertex(key.name); };
        if (const auto key = std::ranges::find_if(keys, is_end);
            key != keys.end() && context_.is_a_part && options_.columns.empty())
            input_.fail(fmt::format(
                "the key {} of its folder may be an endpoint, and it has no header to tell; write "
                "it with one, or give {} if the rows have both ends",
                excerpt(key->name),
                option("columns",
                       fmt::format("{},{}", layout_.columns[0] + 1, layout_.columns[1] + 1))));
        if (options_.header || !std::ranges::all_of(first.fields, is_word)) return;
        layout_.first_row = first.fields;
        if (context_.before != nullptr && context_.before->first_row == first.fields &&
            !mentions.has_below(first[0], first) && !mentions.has_below(first[1], first) &&
            data_.size() > 1)
            input_.fail_at(first.line,
                           fmt::format("the input before begins with this row too, so it may be a "
                                       "header; give {} if so, or {} if it is an edge",
                                       option("header"), option("no-header")));
    }

    void take_header(const Top& top) {
        const TableShape* before = context_.before;
        layout_.has_own_header = top.header != nullptr;
        if (top.header != nullptr) {
            layout_.names = layout_.header = top.header->fields;
            if (has_unlisted_index(*top.header, data_))
                layout_.names.insert(layout_.names.begin(), "");
        } else if (options_.header != false && !data_.empty()) {
            layout_.names = names_in_comment();
            if (before == nullptr || before->width != layout_.width ||
                (before->header.empty() && !layout_.names.empty()))
                return;
            layout_.header = before->header;
            layout_.names = before->names;
            const bool has_index = !before->header.empty() && before->names[0] != before->header[0];
            // That drops the keys of its folders, since this file's may be others.
            if (!before->header.empty())
                layout_.names.resize(before->header.size() + (has_index ? 1 : 0));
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

    void find_split_time() {
        const auto column = find_column(layout_.names, options_.time);
        if (!column || layout_.dialect.delimiter != kBlanks) return;
        // The most fields that are a date in any order. A signed number is more likely a value
        // than a zone, unless it has the digits of one.
        constexpr size_t kMostDateFields = 6;
        std::string joined(data_[0][*column]);
        for (size_t count = 2; count <= kMostDateFields && *column + count <= data_[0].width;
             ++count) {
            const std::string_view last = data_[0][*column + count - 1];
            joined.append(1, ' ').append(last);
            const bool is_date =
                options_.time_format.empty()
                    ? std::ranges::any_of(
                          std::array<uint8_t, 3>{1, 2, 4},
                          [&](uint8_t order) {
                              return parse_time(joined, {.orders = order}).has_value();
                          }) &&
                          (last.size() > 3 || !looks_numeric(last))
                    : parse_time(joined, {options_.time_format}).has_value();
            if (is_date) layout_.split_time = {*column, count};
        }
        SplitTime& time = layout_.split_time;
        time.has_one_name = !layout_.header.empty() && layout_.names.size() < layout_.width;
        if (time.has_one_name) layout_.width -= time.fields - 1;
    }

    void add_keys(std::span<const FolderKey> keys) {
        if (layout_.header.empty() || layout_.names.size() < layout_.width) return;
        for (const auto& [name, cell] : keys) {
            if (name.empty() || find_column(layout_.names, name)) continue;
            layout_.names.push_back(name);
            layout_.keys.push_back(cell);
        }
    }

    void bind(std::string_view data, bool is_whole) {
        std::vector<Cell> cells;
        std::deque<std::string> unquoted;
        const auto cells_of = [&](size_t column, size_t rows) -> std::span<const Cell> {
            cells.clear();
            unquoted.clear();
            for_each_sampled_row(data, layout_.dialect, 1, rows, [&](RowSplitter& row, uint64_t) {
                if (std::ranges::equal(row.fields(), layout_.header)) return;
                layout_.split_time.join(row);
                if (const auto key = layout_.key_in(column)) return cells.push_back(*key);
                Cell& cell = cells.emplace_back(row.cell(column));
                if (row.holds_text()) cell.data = unquoted.emplace_back(cell.bytes()).data();
                // Numeric files that were joined may part their rows in different ways.
                if (const auto words = split_at_any_delimiter(row.field(0), row.field(1));
                    column < words.size())
                    cell = Cell::of_bytes(CellType::kBare, words[column]);
            });
            return cells;
        };
        const size_t rows = cells_of(0, TableSample::kMostRows).size();
        TableSample sample{
            .place = input_.stream.name(),
            .names = layout_.names,
            .width = std::max(
                {layout_.header.empty() ? layout_.width : layout_.names.size(), size_t{2}}),
            .type_of = [](size_t /*column*/) { return CellType::kBare; },
            .cells_of = cells_of,
            .rows = is_whole && rows < TableSample::kMostRows ? rows : UINT64_MAX,
            .are_names_unsure = layout_.header.empty()};
        for (size_t column = 0; column < layout_.names.size() && sample.width > 2; ++column) {
            const std::string& name = layout_.names[column];
            if (name.empty() || name.starts_with("Unnamed: ") || layout_.key_in(column))
                sample.asides.push_back(column);
        }
        const SplitTime& time = layout_.split_time;
        for (size_t gap = 1; gap < time.fields && !time.has_one_name; ++gap)
            sample.asides.push_back(time.column + gap);
        bind_table(sample, context_, layout_);
    }

    void leave_questions(const Top& top) {
        OpenQuestions& open = layout_.open;
        open.declared_edges = top.declared_edges;
        open.ends_with_word = std::ranges::any_of(data_, [&](const Row& row) {
            return row.width == layout_.width && is_word(row.fields.back()) &&
                   !row.fields.back().starts_with('{');
        });
        open.ends_with_number =
            layout_.delimiter == kBlanks && layout_.ids == IdKind::kText &&
            is_all_guessed(options_) && layout_.row_width() > 2 &&
            2 * std::ranges::count_if(
                    data_, [](const Row& row) { return looks_numeric(row.fields.back()); }) >
                std::ssize(data_) &&
            !layout_.header.empty();
        open.are_rows_full = !layout_.header.empty() && layout_.ids == IdKind::kText &&
                             data_.size() == kRowsForIdKind &&
                             std::ranges::min(data_, {}, &Row::width).width >= layout_.row_width();
        if (options_.header || data_.size() < 2 || !layout_.header.empty()) return;
        const Row& first = data_[0];
        const auto is_name = [](std::string_view field) {
            return field.size() > 1 && std::ranges::none_of(field, is_digit);
        };
        // pandas numbers the columns that have no names.
        const bool is_numbering = layout_.delimiter == ',' && first[0] == "0" && first[1] == "1" &&
                                  (first.width == 2 || first[2] == "2");
        // In a further part, the ids may come back in another.
        if (data_.size() > 2 && context_.before == nullptr &&
            (is_numbering || std::ranges::all_of(first.fields, is_name))) {
            for (const Row& row : data_.first(2))
                open.top_ids.push_back(
                    {std::string(row[layout_.columns[0]]), std::string(row[layout_.columns[1]])});
            // Above ids from 1, only its 0 is new. A sorted list of edges would go on with the 1.
            if (is_numbering && data_.size() >= 20 && (first.width > 2 || data_[1][0] != "1"))
                open.top_ids[0] = {"0", "0"};
        }
        if (top.data > 0 || first.width < 2 || first.width > 4 ||
            !std::ranges::all_of(first.fields, all_digits))
            return;
        for (const std::string& field : first.fields)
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
            std::string_view first = rows_[top.header == rows_.data() ? 1 : 0].text;
            note(fmt::format("{} above the data {} skipped, from {} ({} with {} overrides)",
                             titles == 1 ? "1 line" : fmt::format("{} lines", titles),
                             titles == 1 ? "was" : "were", excerpt(take_line(first)),
                             option("no-header"), option("columns")));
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
    const ReadContext& context_;
    const InputOptions& options_;
    Layout& layout_;
    std::string comments_above_;  // The text from `comments_line_` on, as far as a few of them go.
    uint64_t comments_line_ = 1;
    std::string last_comment_;
    std::string_view text_;
    std::vector<Row> rows_;
    RowSpan data_;
};

}  // namespace

std::string comment_fault(std::string_view row) {
    const char mark = trimmed(row)[0];
    return fmt::format(
        "{} begins as a comment does, and fits the table; give {} if it is an edge, or {} if not",
        excerpt(take_line(row)), option("comment", "none"),
        option("comment", fmt::format("'{}'", mark)));
}

std::string ragged_fault() {
    return fmt::format(
        "the rows differ in their number of words; if names hold blanks, part them by tabs or give "
        "the {}; give {} for a vertex and its neighbours, or {} if a relation comes between, or {} "
        "to read the first two",
        option("delimiter"), option("input-format", "adjlist"), option("input-format", "sif"),
        option("input-format", "edges"));
}

void decide_table_layout(Input& input, const InputContext& context, Layout& layout) {
    TableDecision(input, context, layout).decide();
}

}  // namespace trilith
