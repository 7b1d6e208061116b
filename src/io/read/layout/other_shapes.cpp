// The refusals of text that is split into rows and fields, and is no list of edges all the same.
#include <algorithm>
#include <set>

#include "io/bytes/file_names.h"
#include "io/read/layout/refusals.h"
#include "io/read/spelling/id_syntax.h"
#include "io/read/text/lines.h"

namespace trilith {
namespace {

using Lines = std::span<const std::string_view>;

struct Notation {
    std::string_view name;
    std::string_view extensions;
    std::string_view first_words;  // Any of these, in lower case, begins the first line.
};

constexpr auto kNotations = std::to_array<Notation>({
    {"Trivial Graph Format (TGF)", ".tgf", ""},
    {"GFA", ".gfa .gfa1 .gfa2", "h\tvn:z:"},
    {"LGL", ".lgl", ""},
    {"graph6 or sparse6", ".g6 .s6 .d6", ">>graph6<<|>>sparse6<<|>>digraph6<<"},
    {"LEDA's format", "", "leda.graph"},
    {"SteinLib's STP", "", "33d32945|section graph|section comment"},
    {"GDF", "", "nodedef>|edgedef>"},
    {"UCINET's DL", "", "dl n=|dl n =|dl\r|dl\n|dl, n"},
    {"Netdraw's VNA", "", "*node data|*tie data"},
    {"Tulip's TLP", "", "(tlp "},
    {"LEMON's LGF", "", "@nodes|@arcs|@edges"},
    {"Turtle (convert it to N-Triples)", "", "@prefix |@base |prefix : <"},
    {"ARFF", "", "@relation "},
    {"PLY", "", "ply\nformat |ply\r\nformat "},
    {"A mesh in OFF or OBJ", ".off .obj", ""},
    {"Mermaid", "", "graph td|graph lr|graph tb|flowchart td|flowchart lr"},
    {"An SQL dump", ".sql", "insert into |create table |-- mysql dump|pragma foreign_keys"},
    {"Cypher", ".cypher", "create (|merge (|match ("},
});

bool is_notation(const Notation& notation, const Sample& sample, std::string_view start) {
    const auto extensions = split(notation.extensions);
    const auto openings = split(notation.first_words, "|");
    return std::ranges::any_of(extensions, [&](auto end) { return sample.name.ends_with(end); }) ||
           std::ranges::any_of(openings, [&](auto opening) { return start.starts_with(opening); });
}

bool is_gfa(Lines lines) {
    return lines.size() > 1 && std::ranges::all_of(lines, [](std::string_view line) {
               const auto fields = split(line, "\t");
               return (line.starts_with("S\t") && fields.size() >= 3 &&
                       fields[2].find_first_not_of("ACGTNacgtn*") == std::string_view::npos) ||
                      (line.starts_with("L\t") && fields.size() >= 5 && is_among(fields[2], "+ -"));
           });
}

// Rows for the vertices, a line of just #, and rows for the edges among them.
bool is_trivial_graph_format(std::string_view text) {
    std::set<std::string_view> vertices;
    while (!text.empty() && vertices.size() < 4 * TableSample::kMostRows) {
        const std::string_view line = trimmed(take_line(text));
        if (line == "#") break;
        const auto words = split(line.substr(0, 256));
        if (words.empty() || is_comment(line) || !vertices.insert(words[0]).second) return false;
    }
    const auto edges = first_lines(text, 100);
    return vertices.size() > 1 && !edges.empty() && std::ranges::all_of(edges, [&](auto line) {
               const auto words = split(line);
               return words.size() > 1 && vertices.contains(words[0]) &&
                      vertices.contains(words[1]);
           });
}

// Rows such as "v 0 label" for the vertices, and then "e 0 1" for the edges.
bool has_tagged_rows(Lines lines) {
    size_t vertices = 0;
    for (const std::string_view line : lines) {
        const auto words = split(line);
        if (words.size() < 2 || !is_among(words[0], "t v e n f") ||
            (words[0] != "t" && !looks_numeric(words[1])))
            return false;
        vertices += words[0] == "v" || words[0] == "n" ? 1 : 0;
    }
    return vertices >= 2;
}

// The rule below the header, as psql, MySQL, SQLite, DuckDB and Markdown draw it.
bool is_printed_table(std::string_view text, Lines lines) {
    const auto is_rule = [](std::string_view line) {
        line = trimmed(line);
        if (contains(line, "──") && (contains(line, "┬") || contains(line, "┼"))) return true;
        const auto runs = split(line, " +|:");
        return line.find_first_not_of("-=+|: ") == std::string_view::npos && runs.size() >= 2 &&
               runs[0].size() >= 2 && runs[1].size() >= 2;
    };
    // Some clients also print each row as a paragraph, with a line for each column.
    const auto is_assignment = [](std::string_view line) { return contains(line, " = "); };
    if (std::ranges::all_of(lines, is_assignment) && contains(text.substr(0, 4 * kKiB), "\n\n") &&
        lines.size() > 3)
        return true;
    const std::string_view end = trimmed(text.substr(less(text.size(), 64)));
    return std::ranges::any_of(lines.first(std::min<size_t>(lines.size(), 2)), is_rule) ||
           (contains(end, " rows x ") && contains(end, " columns]")) ||
           text.starts_with("# A tibble");
}

// Rows of zeros and ones, as many as they are long, perhaps beside labels.
bool is_matrix_of_bits(const Sample& sample) {
    std::string_view text = whole_lines(sample);
    size_t rows = 0;
    size_t width = 0;
    bool labelled = false;
    while (!text.empty()) {
        const std::string_view line = take_line(text);
        const auto cells = split(line.substr(0, 16 * kKiB), " \t,;");
        if (cells.empty() || is_comment(line)) continue;
        const auto is_bit = [](std::string_view cell) {
            return (cell[0] == '0' || cell[0] == '1') &&
                   (cell.size() == 1 ||
                    (cell[1] == '.' && cell.find_first_not_of("0e+", 2) == std::string_view::npos));
        };
        if (!std::all_of(cells.begin() + 1, cells.end(), is_bit)) {
            if (rows > 0 || std::exchange(labelled, true)) return false;
            continue;
        }
        if ((!labelled && !is_bit(cells[0])) ||
            (rows++ > 0 && cells.size() != width && line.size() < 16 * kKiB))
            return false;
        width = cells.size();
        if (rows > width) return false;
    }
    const size_t columns = width - (labelled && width > rows ? 1 : 0);
    return columns >= 3 && (sample.whole ? rows == columns : rows > 1);
}

// Rows of numbers whose square corner is symmetric, or whose labels repeat those of the columns.
bool is_weighted_matrix(Lines lines, bool are_all) {
    std::vector<std::vector<std::string_view>> cells;
    for (const std::string_view line : lines) cells.push_back(split(line, " \t,;\""));
    const auto are_numbers = [](auto first, auto end) {
        return std::all_of(first, end, looks_numeric);
    };
    if (cells.size() < 3 ||
        std::ranges::any_of(cells, [&](const auto& row) { return row.size() < 3; }))
        return false;
    const size_t corner = cells[1].size() - std::min(cells[1].size(), cells[0].size()) == 1 ? 0 : 1;
    bool is_labelled = cells[0].size() >= cells.size() - 1 + corner;
    for (size_t row = 1; is_labelled && row < cells.size(); ++row) {
        is_labelled = cells[row][0] == cells[0][row - 1 + corner] &&
                      are_numbers(cells[row].begin() + 1, cells[row].end());
    }
    if (is_labelled) return !are_all || cells[0].size() == cells.size() - 1 + corner;

    bool is_square = true;
    for (size_t row = 0; row < cells.size(); ++row) {
        is_square &=
            (are_all ? cells[row].size() == cells.size() : cells[row].size() >= cells.size()) &&
            are_numbers(cells[row].begin(), cells[row].end());
    }
    bool is_symmetric = is_square && cells.size() > 3;
    bool has_no_loops = is_square && cells.size() > 3;
    for (size_t row = 0; is_square && row < cells.size(); ++row) {
        has_no_loops &= parse_id(cells[row][row]) == 0U;
        for (size_t column = 0; column < row; ++column)
            is_symmetric &= cells[row][column] == cells[column][row];
    }
    return is_symmetric || has_no_loops;
}

// Its third line begins with the type of the matrix, and its fourth has Fortran's formats.
bool is_harwell_boeing(Lines lines) {
    const auto has_type = [&](size_t at) {
        const std::string type = at + 1 < lines.size() ? lowercase(lines[at].substr(0, 4)) : "";
        return type.size() == 4 && contains("rcpiq", type.substr(0, 1)) &&
               contains("suhzr", type.substr(1, 1)) && is_among(trimmed(type.substr(2)), "a e") &&
               trimmed(lines[at + 1]).starts_with('(');
    };
    return has_type(1) || has_type(2);
}

bool is_one_long_row(Lines lines) {
    constexpr size_t kLeastWords = 10;
    const auto words = split(lines[0], " \t,;|-()[]");
    const size_t distinct = std::set(words.begin(), words.end()).size();
    return lines.size() == 1 && words.size() >= kLeastWords &&
           (4 * distinct <= 3 * words.size() || words.size() > 20 * kLeastWords);
}

// As PyTorch Geometric holds edges: one row of sources, and one of targets.
bool is_transposed(Lines lines) {
    constexpr size_t kLeastEdges = 5;
    if (lines.size() < 2 || lines.size() > 3) return false;
    const auto sources = split(lines[0], " \t,;");
    const auto targets = split(lines[1], " \t,;");
    if (sources.size() < kLeastEdges || targets.size() < kLeastEdges) return false;
    const auto shared = static_cast<size_t>(std::ranges::count_if(
        targets, [&](auto id) { return std::ranges::find(sources, id) != sources.end(); }));
    const auto is_id = [](std::string_view field) { return parse_id(field).has_value(); };
    const bool are_long = std::min(sources.size(), targets.size()) >= 40 &&
                          std::all_of(sources.begin(), sources.end() - 1, is_id);
    return are_long || (sources.size() == targets.size() && 2 * shared > targets.size() &&
                        !std::equal(sources.begin() + 2, sources.end(), targets.begin() + 2));
}

}  // namespace

void refuse_other_notations(const Input& input, const Sample& sample) {
    constexpr size_t kLines = 32;
    const std::string_view text = whole_lines(sample);
    const std::vector<std::string_view> lines = first_lines(text, kLines);
    if (lines.empty()) return;
    const std::string start =
        lowercase(trimmed(text.substr(static_cast<size_t>(lines[0].data() - text.data()), 64)));
    const auto refuse = [&](std::string_view name) {
        input.fail(
            fmt::format("{} is not read; convert it to an edge list, or give {} if it is one", name,
                        option("input-format", "edges")));
    };
    for (const Notation& notation : kNotations) {
        if (is_notation(notation, sample, start)) refuse(notation.name);
    }
    if (is_trivial_graph_format(text)) refuse(kNotations[0].name);
    if (is_gfa(lines)) refuse(kNotations[1].name);
    if (is_harwell_boeing(lines)) refuse("A Harwell-Boeing or Rutherford-Boeing matrix");
    if (is_one_long_row(lines) && !is_header_file(sample.name))
        input.fail(
            fmt::format("all its ids are on one line; put each edge on a line of its own, or give "
                        "{} to read only the first",
                        option("input-format", "edges")));
    if (has_tagged_rows(lines)) {
        input.fail(
            fmt::format("each row begins with a tag, such as v for a vertex; keep the rows of the "
                        "edges, as with `grep ^e`, and give {}",
                        option("columns", "2,3")));
    }
    if (is_printed_table(text, lines))
        input.fail("this is a table as printed for a screen; export it as CSV");
    if (is_matrix_of_bits(sample) ||
        is_weighted_matrix(lines, sample.whole && lines.size() < kLines)) {
        input.fail(
            fmt::format("this looks like a dense adjacency matrix; save it as an edge list or a "
                        "sparse matrix, or give {}",
                        option("input-format", "edges")));
    }
    if (is_transposed(lines)) {
        input.fail(fmt::format(
            "this looks like one row of sources and one of targets; transpose it, or give {}",
            option("input-format", "edges")));
    }
}

void refuse_other_tables(const Input& input, RowSpan data) {
    const auto is_tuple = [](const Row& row) {
        return row[0].starts_with('(') && !row[0].ends_with(')') &&
               (row.fields.back().ends_with(')') || contains(row.text, "),"));
    };
    if (std::ranges::all_of(data, is_tuple)) {
        input.fail_at(
            data[0].line,
            "the rows are tuples in brackets; remove those, for example with `tr -d '()'`");
    }
    // NetworkX writes an edge's attributes right after its two ends.
    for (const Row& row : data) {
        if (row.width > 3 && row.fields.back().starts_with('{') && !looks_numeric(row[2]) &&
            contains(row.text, " {") && !contains(row.text, "\t"))
            input.fail_at(row.line,
                          fmt::format("names seem to hold the blanks that also part the fields; "
                                      "write the file with tabs and give {}, or give {}",
                                      option("delimiter", "tab"), option("columns", "1,2")));
    }
    // Rows of integers are checked all through the input.
    std::set<size_t> widths;
    for (const Row& row : data) {
        if (!looks_numeric(row[0]) && row.width > 1) widths.insert(row.width);
    }
    if (widths.size() > 2) input.fail(ragged_fault());
}

}  // namespace trilith
