#include "io/read/layout/dialect.h"

#include <algorithm>
#include <map>
#include <set>

#include "io/read/layout/sampled_rows.h"
#include "io/read/spelling/id_syntax.h"
#include "io/read/text/lines.h"

namespace trilith {
namespace {

// How well one delimiter explains the rows.
struct Fit {
    char delimiter;
    std::vector<Row> rows;
    size_t split = 0;      // Rows with two fields or more,
    size_t numeric = 0;    // those that begin with two numbers,
    size_t width = 0;      // and the commonest number of fields,
    size_t that_wide = 0;  // with the rows that have it.

    Fit(std::string_view text, const Dialect& candidate)
        : delimiter(candidate.delimiter), rows(sample_rows(text, candidate, 1)) {
        std::map<size_t, size_t> widths;
        for (const Row& row : rows) {
            if (row.filled() < 2) continue;
            ++split;
            numeric +=
                parse_id(row[0], Zeros::kIgnored) && parse_id(row[1], Zeros::kIgnored) ? 1 : 0;
            if (++widths[row.fields.size()] >= that_wide) {
                width = row.fields.size();
                that_wide = widths[width];
            }
        }
    }

    // Titles may come first, and a few rows may be broken.
    bool splits_the_data() const {
        const auto data =
            std::ranges::find_if(rows, [](const Row& row) { return row.filled() >= 2; });
        const auto titles = static_cast<size_t>(data - rows.begin());
        const bool titled = titles == 0 || titles <= split || rows[titles - 1].before_blank;
        return split > 0 && titled && 3 * split >= 2 * (rows.size() - titles);
    }
};

// Whether blanks part the ids, and `delimiter` only turns up inside fields.
bool is_inside_fields(const Fit& blanks, const Fit& fit) {
    const char delimiter = fit.delimiter;
    const bool two_words = blanks.width == 2 && blanks.that_wide == blanks.rows.size();
    if (two_words && fit.that_wide < fit.rows.size() &&
        std::ranges::none_of(blanks.rows,
                             [&](const Row& row) { return row[0].ends_with(delimiter); })) {
        return true;
    }
    const auto holds = [&](std::string_view field) {
        return field.find(delimiter) != std::string_view::npos;
    };
    const auto is_attributed = [&](const Row& row) {
        const size_t attributes = row.text.find(" {");
        return row.fields.size() > 2 && attributes != std::string_view::npos &&
               !holds(row.text.substr(0, attributes));
    };
    const auto has_it_later = [&](const Row& row) {
        return row.fields.size() == blanks.width && !holds(row[0]) && !holds(row[1]) &&
               looks_numeric(row[2]);
    };
    // As in URLs, and in accession numbers such as sp|P69905|HBA.
    const auto has_it_in_both = [&](const Row& row) {
        const auto count = [&](size_t column) {
            return std::ranges::count(row[column], delimiter);
        };
        const auto has_tag = [&](size_t column) {
            const std::string_view tag = row[column].substr(0, row[column].find('|'));
            return !tag.empty() && std::ranges::none_of(tag, is_digit);
        };
        if (contains(row[0], "://") && contains(row[1], "://") && !row[0].ends_with(delimiter))
            return true;
        return delimiter == '|' && count(0) > 0 && count(0) == count(1) && has_tag(0) && has_tag(1);
    };
    const auto all_but_a_header = [&](const auto& test) {
        const auto passing = static_cast<size_t>(std::ranges::count_if(blanks.rows, test));
        return passing > 0 && test(blanks.rows.back()) && passing + 1 >= blanks.rows.size() &&
               (test(blanks.rows[0]) || !holds(blanks.rows[0].text));
    };
    return all_but_a_header(is_attributed) || all_but_a_header(has_it_later) ||
           all_but_a_header(has_it_in_both);
}

// Telephone, card and account numbers are written in groups, which begin alike at both ends.
bool parts_ids_in_groups(const Fit& fit) {
    const auto has_two = [](const Row& row) {
        const auto grouping = [](std::string_view id) {
            return std::pair(id.find(' '), std::ranges::count(id, ' '));
        };
        const auto first = grouping(row[0]);
        return first.first >= 2 && first.second > 0 && is_digit(row[0].back()) &&
               std::ranges::count(row.fields, first, grouping) > 1;
    };
    return fit.that_wide + 1 >= fit.rows.size() &&
           10 * narrow<size_t>(std::ranges::count_if(fit.rows, has_two)) > 6 * fit.rows.size();
}

// Decimal commas, and the commas of "Smith, Ann".
bool commas_are_punctuation(const Fit& fit) {
    return std::ranges::all_of(fit.rows, [](const Row& row) {
        return std::ranges::all_of(row.fields, [](std::string_view field) {
            const size_t at = field.find(',');
            return at == field.npos || contains(field, ", ") || looks_numeric(field) ||
                   (at > 0 && at == field.rfind(',') && is_digit(field[at - 1]) &&
                    field.find_first_of("-0123456789", at) == at + 1);
        });
    });
}

// Whether `rival` explains text ids better than `best`, which comes earlier in the order of trial.
bool beats(const Fit& rival, const Fit& best) {
    if (best.delimiter == '\t' || best.delimiter == '\x01') return false;
    if (rival.that_wide != best.that_wide) return rival.that_wide > best.that_wide;
    return best.delimiter == ',' && commas_are_punctuation(rival);
}

}  // namespace

char detect_delimiter(std::string_view text, Dialect dialect) {
    dialect.delimiter = kBlanks;
    const Fit blanks(text, dialect);
    std::optional<Fit> most_numeric;
    std::optional<Fit> best;
    for (const char delimiter : {'\x01', '\t', ',', ';', '|'}) {
        if (text.find(delimiter) == std::string_view::npos) continue;
        dialect.delimiter = delimiter;
        const Fit fit(text, dialect);
        // A header with no blank in it leaves no doubt, whatever the names below hold.
        if (!fit.rows.empty() && fit.that_wide == fit.rows.size() &&
            !contains(trimmed(fit.rows[0].text), " ") &&
            (delimiter == '\t' || !contains(fit.rows[0].text, "\t")) &&
            find_endpoint_names(fit.rows[0].fields))
            return delimiter;
        if (parts_ids_in_groups(fit)) return delimiter;
        if (!most_numeric || fit.numeric > most_numeric->numeric) most_numeric = fit;
        if (!fit.splits_the_data() || (delimiter != '\t' && is_inside_fields(blanks, fit)))
            continue;
        if (!best || beats(fit, *best)) best = fit;
    }
    const size_t numeric = most_numeric ? most_numeric->numeric : 0;
    // Regular tabs win over blanks, which would close up the gap of a missing endpoint.
    const bool regular_tabs = best && best->delimiter == '\t' &&
                              best->that_wide + 1 >= best->rows.size() &&
                              2 * best->numeric > best->rows.size();
    if (regular_tabs) return '\t';
    if (blanks.numeric > numeric && 2 * blanks.numeric >= blanks.rows.size()) return kBlanks;
    if (numeric > 0 && 2 * numeric >= most_numeric->split && most_numeric->splits_the_data()) {
        return most_numeric->delimiter;
    }
    if (best) return best->delimiter;
    // Blanks cannot be right if they leave most rows whole; then the errors should fit the file.
    return most_numeric && most_numeric->split > blanks.split ? most_numeric->delimiter : kBlanks;
}

bool fits_table(std::string_view comment, const Dialect& dialect, size_t width) {
    comment = trimmed(comment);
    // "####" is a comment, and so is "# words", unless a mark parts it as no prose is parted.
    const bool may_be_name = dialect.delimiter != kBlanks && dialect.delimiter != '\t' &&
                             !contains(comment, std::string{dialect.delimiter, ' '});
    if (comment.size() < 2 || (is_blank(comment[1]) && !may_be_name) || comment[1] == comment[0])
        return false;
    RowSplitter splitter({dialect.delimiter, dialect.quote, ""});
    return splitter.take_row(comment) == RowSplitter::Kind::kData && width >= 2 &&
           splitter.fields().size() == width && !splitter.field(1).empty();
}

void detect_comments(std::string_view text, std::optional<char> delimiter, Dialect& decided) {
    std::string& comments = decided.comments = kUsualComments;
    if (text.find_first_of(comments) == std::string_view::npos) return;
    Dialect dialect{.comments = ""};
    dialect.delimiter = delimiter ? *delimiter : detect_delimiter(text, dialect);
    const size_t width = usual_width(sample_rows(text, dialect, 1));
    std::erase_if(comments, [&](char mark) {
        std::set<std::string, std::less<>> first_ids;
        std::set<std::string, std::less<>> later_ids;
        size_t plain = 0;
        size_t fitting = 0;
        size_t true_comments = 0;
        bool are_spaced = true;
        std::string_view rest = text;
        RowSplitter splitter(dialect);
        for (size_t rows = 0; !rest.empty() && rows < TableSample::kMostRows; ++rows) {
            std::string_view line = take_line(rest);
            const bool marked = trimmed(line).starts_with(mark);
            if (marked && !fits_table(line, dialect, width)) {
                true_comments += plain + first_ids.size() > 0 ? 1 : 0;
                are_spaced &= trimmed(line).size() == 1 || is_blank(trimmed(line)[1]);
                continue;
            }
            if (splitter.take_row(line) != RowSplitter::Kind::kData) continue;
            if (marked) first_ids.emplace(splitter.field(0).substr(0, 64));
            fitting += marked && plain > 0 ? 1 : 0;
            plain += marked ? 0 : 1;
            for (const size_t column : {1U, 2U}) {
                if (splitter.field(column).starts_with(mark))
                    later_ids.emplace(splitter.field(column).substr(0, 64));
            }
        }
        const bool recurs =
            std::ranges::any_of(first_ids, [&](auto& id) { return later_ids.contains(id); });
        // Below a header and nothing else, they are all that there is to read.
        const bool are_the_data = plain == 1 && fitting >= 2;
        if (true_comments > 0 && recurs && are_spaced) decided.spaced_comments += mark;
        return true_comments == 0 ? recurs || are_the_data : recurs && are_spaced;
    });
}

Swallowed lines_swallowed_by(std::string_view row, const Dialect& dialect, size_t width) {
    RowSplitter splitter({dialect.delimiter, 0, ""});
    Swallowed swallowed;
    // Prose has a blank after its commas, which the table's own rows may lack.
    const std::string padded = {dialect.delimiter, ' '};
    const bool is_padded =
        dialect.delimiter == kBlanks || contains(row.substr(0, row.find(dialect.quote)), padded);
    splitter.take_row(row);
    // A stray quote leaves its own line a whole row.
    const bool is_whole = splitter.fields().size() >=
                          std::min<size_t>(width, dialect.delimiter == kBlanks ? 3 : width);
    const bool numeric = parse_id(splitter.field(0)) && parse_id(splitter.field(1));
    while (!row.empty()) {
        std::string_view rest = row;
        const bool is_prose =
            !is_padded && dialect.delimiter != '\t' && contains(take_line(rest), padded);
        if (splitter.take_row(row) != RowSplitter::Kind::kData) continue;
        ++swallowed.lines;
        const size_t fields = splitter.fields().size();
        const bool has_ids =
            !numeric || (parse_id(splitter.field(0)) && parse_id(splitter.field(1)));
        // Blanks also part the words of free text.
        const bool is_wide =
            dialect.delimiter == kBlanks ? fields >= std::min<size_t>(width, 3) : fields == width;
        swallowed.fitting += is_whole && fields >= 2 && has_ids && is_wide && !is_prose ? 1 : 0;
    }
    return swallowed;
}

bool quotes_are_stray(std::string_view text, const Dialect& dialect) {
    // Commas and the like come with quoting, so there stray quotes are refused.
    if (dialect.delimiter != '\t' || text.find(dialect.quote) == std::string_view::npos)
        return false;
    const auto unquoted = sample_rows(text, {dialect.delimiter, 0, dialect.comments}, 1);
    const auto has_quoted_id = [&](const Row& row) {
        return row[0].starts_with(dialect.quote) || row[1].starts_with(dialect.quote);
    };
    if (std::ranges::any_of(unquoted, has_quoted_id)) return false;
    const size_t width = usual_width(unquoted);
    RowSplitter splitter(dialect);
    Swallowed all;
    bool is_unclosed = false;
    for (size_t rows = 0; !text.empty() && rows < TableSample::kMostRows; ++rows) {
        const char* start = text.data();
        const auto kind = splitter.take_row(text);
        is_unclosed |=
            kind == RowSplitter::Kind::kOpenQuote || kind == RowSplitter::Kind::kStrayQuote;
        if (kind != RowSplitter::Kind::kOpenQuote && splitter.lines() == 1) continue;
        const Swallowed some = lines_swallowed_by({start, text.data()}, dialect, width);
        all = {all.lines + some.lines, all.fitting + some.fitting};
    }
    return all.lines == all.fitting && (all.lines > 0 || is_unclosed) &&
           std::ranges::all_of(unquoted, [](const Row& row) { return row.filled() >= 2; });
}

}  // namespace trilith
