// DIMACS: "c" comments, one "p problem vertices edges" line, then "e u v" or "a u v weight" lines.
#include "input/formats/numbered_lines.h"

namespace trilith {
namespace {

struct Problem {
    uint64_t vertices;
    uint64_t edges;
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
    return Problem{*vertices, *edges};
}

}  // namespace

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

void read_dimacs(Input& input, Reading& reading) {
    std::optional<std::string> line = "";
    while (line && is_preamble(*line)) line = read_line(input);
    const auto problem = parse_problem(line.value_or(""));
    if (!problem) {
        input.fail_at(input.line - (line ? 1 : 0),
                      "expected the DIMACS line \"p edge VERTICES EDGES\"; add it, or give "
                      "--input-format edges and --columns 2,3");
    }
    declare_vertices(input, reading, 1, problem->vertices);
    const uint64_t entries =
        parse_numbered_lines(input, reading, [&](LineWords& words, NumberBatch& batch) {
            const std::string_view kind = words.next();
            if (kind == "e" || kind == "a") {
                const Id a = words.next_vertex(problem->vertices);
                batch.add(a, words.next_vertex(problem->vertices));
                return true;
            }
            // Vertex weights, coordinates and parameters.
            if (is_preamble(kind) || (kind.size() == 1 && contains("nvdx", kind))) return false;
            throw RowFault{fmt::format(
                "{} begins no DIMACS edge line, as e and a do; repair the line", excerpt(kind))};
        });
    // Some published files count each edge in both directions and list it once.
    if (entries < problem->edges && 2 * entries != problem->edges) {
        input.fail(
            fmt::format("the header declares {} edges, and the file has {}; it may be cut short, "
                        "so download or copy it again",
                        problem->edges, entries));
    }
    if (entries < problem->edges) {
        reading.monitor.warn(
            fmt::format("{}: the header declares twice the {} edges that the file has",
                        input.stream.name(), entries));
    }
}

}  // namespace trilith
