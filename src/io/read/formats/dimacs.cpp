// DIMACS: "c" comments, one "p problem vertices edges" line, then "e u v" or "a u v weight" lines.
// PACE leaves the "e" out.
#include "io/read/formats/format.h"
#include "io/read/formats/text_reader.h"

namespace trilith {
namespace {

struct Problem {
    uint64_t vertices;
    uint64_t edges;
    bool is_graph;
    bool is_flow_with_costs;
};

bool is_preamble(std::string_view line) {
    line = trimmed(line);
    return line.empty() || line[0] == 'c' || is_comment(line);
}

std::optional<Problem> parse_problem(std::string_view line) {
    const auto words = split(line.substr(0, 256));
    if (words.size() < 4 || words[0] != "p" || all_digits(words[1])) return std::nullopt;
    const auto vertices = to_number(words[2]);
    const auto edges = to_number(words[3]);
    if (!vertices || !edges) return std::nullopt;
    return Problem{*vertices, *edges, !is_among(words[1], "cnf wcnf sat hs htd ocr"),
                   words[1] == "min"};
}

bool is_dimacs(const Sample& sample) {
    std::string_view text = whole_lines(sample);
    std::string_view line;
    while (!text.empty() && is_preamble(line)) line = take_line(text);
    if (parse_problem(line)) return true;
    // Entries without a problem line must not pass for edges from a vertex named "e".
    const auto is_entry = [](std::string_view entry) {
        const auto words = split(entry.substr(0, 256));
        return words.size() >= 3 && (words[0] == "e" || words[0] == "a") && all_digits(words[1]) &&
               all_digits(words[2]);
    };
    return is_entry(line) && is_entry(take_line(text)) && is_entry(take_line(text));
}

Problem read_problem(Input& input) {
    std::optional<std::string> line = "";
    while (line && is_preamble(*line)) line = read_line(input);
    const auto problem = parse_problem(line.value_or(""));
    const uint64_t at = input.line - (line ? 1 : 0);
    if (!problem) {
        input.fail_at(
            at, fmt::format(
                    "expected the DIMACS line \"p edge VERTICES EDGES\"; add it, or give {} and {}",
                    option("input-format", "edges"), option("columns", "2,3")));
    }
    if (!problem->is_graph)
        input.fail_at(at,
                      "this DIMACS or PACE problem is a formula, a hypergraph or a bipartite "
                      "graph; convert it to an edge list");
    return *problem;
}

class DimacsReader final : public TextReader {
public:
    DimacsReader(Input& input, Layout& layout, Reading& reading)
        : TextReader(input, layout, reading),
          problem_(read_problem(input)),
          value_column_(to_number(reading.options.value).value_or(1) - 1) {
        declare_vertices(1, problem_.vertices);
        declare_symmetric();
        if (problem_.is_flow_with_costs && value_column_ == 2)
            note(fmt::format(
                "{} is the lower bound of an arc's flow; 4 is its capacity, and 5 its cost",
                option("value", "3")));
    }

private:
    void parse_rows(InputBlock& block, Batch& batch) override {
        Account& account = block.account;
        for_each_line(block, kBlankSeparators, [&](Words& words) {
            const std::string_view kind = is_digit(words.peek()) ? "e" : words.next();
            if (kind == "e" || kind == "a") {
                const Id a = next_vertex(words, problem_.vertices);
                const Id b = next_vertex(words, problem_.vertices);
                batch.set_arcs(kind == "a" ? kForward : kBothWays);
                if (wants_values()) take_value(words, batch);
                batch.add(a, b);
            } else if (is_preamble(kind)) {
                ++account.rows.comments;
            } else if (is_among(kind, "n v d x")) {
                ++account.rows.other;  // Vertex weights, coordinates and parameters.
            } else {
                throw RowFault{
                    fmt::format("{} begins no DIMACS edge line, as e and a do; repair the line",
                                excerpt(kind))};
            }
        });
    }

    void take_value(Words& words, Batch& batch) const {
        for (size_t column = 2; column < value_column_ && !words.at_end(); ++column) words.next();
        batch.set_value(words.next());
    }

    void check_whole() override {
        const uint64_t entries = account().rows.edges;
        if (entries >= problem_.edges) return;
        // Some published files count each edge in both directions and list it once.
        if (2 * entries == problem_.edges)
            return note(
                fmt::format("the header declares twice the {} edges that the file has", entries));
        input().fail(
            fmt::format("the header declares {} edges, and the file has {}; it may be cut short, "
                        "so download or copy it again",
                        problem_.edges, entries));
    }

    Problem problem_;
    size_t value_column_;
};

}  // namespace

const InputFormat kDimacs = {"dimacs",          true, is_dimacs, nullptr, open_reader<DimacsReader>,
                             Values::kFromThird};

}  // namespace trilith
