#include "input/layout/sampled_rows.h"

#include <map>

#include "input/formats/batch.h"
#include "input/lines.h"

namespace trilith {
namespace {

constexpr size_t kMostTitleRows = 50;

// How well one delimiter explains the rows.
struct Fit {
    char delimiter;
    std::vector<Row> rows;
    size_t split = 0;      // Rows with two fields or more,
    size_t numeric = 0;    // those that begin with two numbers,
    size_t width = 0;      // and the commonest number of fields,
    size_t that_wide = 0;  // with the rows that have it.

    Fit(std::string_view text, char candidate)
        : delimiter(candidate), rows(sample_rows(text, candidate, 1)) {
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
        return row[2].starts_with('{') && !holds(row[0]) && !holds(row[1]);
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
        if (contains(row[0], "://") && contains(row[1], "://") && !row[0].ends_with(delimiter))
            return true;
        return delimiter == '|' && count(0) > 0 && count(0) == count(1) && !row[1].starts_with('|');
    };
    const auto all_but_a_header = [&](const auto& test) {
        const auto passing = static_cast<size_t>(std::ranges::count_if(blanks.rows, test));
        return passing > 0 && test(blanks.rows.back()) && passing + 1 >= blanks.rows.size() &&
               (test(blanks.rows[0]) || !holds(blanks.rows[0].text));
    };
    return all_but_a_header(is_attributed) || all_but_a_header(has_it_later) ||
           all_but_a_header(has_it_in_both);
}

// Decimal commas, and the commas of "Smith, Ann".
bool commas_are_punctuation(const Fit& fit) {
    return std::ranges::all_of(fit.rows, [](const Row& row) {
        return std::ranges::all_of(row.fields, [](std::string_view field) {
            return !contains(field, ",") || contains(field, ", ") || looks_numeric(field);
        });
    });
}

// Whether `rival` explains text ids better than `best`, which comes earlier in the order of trial.
bool beats(const Fit& rival, const Fit& best) {
    if (best.delimiter == '\t') return false;
    if (rival.that_wide != best.that_wide) return rival.that_wide > best.that_wide;
    return best.delimiter == ',' && commas_are_punctuation(rival);
}

}  // namespace

size_t Row::filled() const {
    return static_cast<size_t>(
        std::ranges::count_if(fields, [](const auto& field) { return !field.empty(); }));
}

bool is_mentioned(std::string_view name, RowSpan rows) {
    return std::ranges::any_of(rows,
                               [&](const Row& row) { return row[0] == name || row[1] == name; });
}

std::vector<Row> sample_rows(std::string_view text, char delimiter, uint64_t first_line) {
    // Bounds the memory that very wide rows take.
    constexpr size_t kFieldsOfLaterRows = 24;
    constexpr size_t kWideRows = 4;
    size_t room = 256 * kKiB;
    std::vector<Row> rows;
    RowSplitter splitter(delimiter);
    const char* start = text.data();
    for (uint64_t line = first_line; !text.empty() && rows.size() < kMostTitleRows + kSampledRows;
         line += splitter.lines()) {
        const char* row = text.data();
        const auto kind = splitter.take_row(text);
        if (kind == RowSplitter::Kind::kBlank && !rows.empty()) rows.back().before_blank = true;
        if (kind == RowSplitter::Kind::kBlank || kind == RowSplitter::Kind::kComment) continue;
        rows.push_back({{}, {row, text.data()}, line, static_cast<size_t>(row - start), false});
        for (const std::string_view field : splitter.fields()) {
            if (room == 0 && rows.size() > kWideRows &&
                rows.back().fields.size() == kFieldsOfLaterRows)
                break;
            rows.back().fields.emplace_back(field.substr(0, room > 0 ? kMaxNameBytes : 64));
            room -= std::min(room, sizeof(std::string) + field.size());
        }
    }
    return rows;
}

char detect_delimiter(std::string_view text) {
    const Fit blanks(text, kBlanks);
    std::optional<Fit> most_numeric;
    std::optional<Fit> best;
    for (const char delimiter : {'\t', ',', ';', '|'}) {
        if (text.find(delimiter) == std::string_view::npos) continue;
        const Fit fit(text, delimiter);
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

}  // namespace trilith
