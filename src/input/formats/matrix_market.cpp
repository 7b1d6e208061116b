// Matrix Market: a banner, comments, "rows columns entries", then "row column [value]" lines.
#include "input/formats/numbered_lines.h"

namespace trilith {
namespace {

bool is_banner(std::string_view line) {
    line = trimmed(line);
    const size_t start = line.find_first_not_of("% ");
    return line.starts_with('%') && start != std::string_view::npos &&
           lowercase(line.substr(start, 12)) == "matrixmarket";
}

bool is_zero(std::string_view value) {
    const size_t other = value.find_first_not_of("+-0.");
    return contains(value.substr(0, other), "0") &&
           (other == std::string_view::npos || contains("eEdD", value.substr(other, 1)));
}

// Returns the number of values in an entry.
size_t read_banner(Input& input) {
    std::string_view text = sample_of(input).text;
    std::string_view line;
    while (!text.empty() && trimmed(line).empty()) line = take_line(text);
    if (!is_banner(line)) return 1;
    const std::string banner = lowercase(line);
    if (contains(banner, " array")) {
        input.fail(
            "this is a dense array, not a matrix in coordinate form; save it as a sparse matrix");
    }
    if (!contains(banner, "coordinate") || contains(banner, " vector")) {
        input.fail_at(
            input.line,
            fmt::format("{} is not the banner of a coordinate matrix; save it as a sparse matrix",
                        excerpt(line)));
    }
    return contains(banner, "pattern") ? 0 : contains(banner, "complex") ? 2 : 1;
}

}  // namespace

bool is_matrix_market(const Sample& sample) {
    std::string_view text = whole_lines(sample);
    std::string_view line;
    while (!text.empty() && (trimmed(line).empty() || is_comment(line))) {
        line = take_line(text);
        if (is_banner(line)) return true;
    }
    // Without a banner the name must say so, and a size line must stand above narrower entries.
    const auto sizes = split(line.substr(0, 256));
    return sample.name.ends_with(".mtx") && sizes.size() == 3 &&
           std::ranges::all_of(sizes, all_digits) &&
           (sizes[0] == sizes[1] || split(take_line(text).substr(0, 256)).size() == 2);
}

void read_matrix_market(Input& input, Reading& reading) {
    const size_t values = read_banner(input);
    skip_comments(input);
    const std::string size_line = read_line(input).value_or("");
    const auto sizes = split(std::string_view(size_line).substr(0, 256));
    if (sizes.size() != 3 ||
        !std::ranges::all_of(sizes, [](auto size) { return to_number(size).has_value(); })) {
        input.fail_at(input.line - (sizes.empty() ? 0 : 1),
                      "expected the size line \"rows columns entries\"; repair the file, or give "
                      "--input-format edges");
    }
    const uint64_t vertices = *to_number(sizes[0]);
    const uint64_t declared = *to_number(sizes[2]);
    if (vertices != to_number(sizes[1])) {
        input.fail_at(input.line - 1, fmt::format("the matrix is not square ({} by {}), so it is "
                                                  "no adjacency matrix; a rectangular one "
                                                  "is a bipartite graph, which has no triangles",
                                                  sizes[0], sizes[1]));
    }
    declare_vertices(input, reading, 1, vertices);

    std::atomic<bool> has_zeros = false;
    const uint64_t entries =
        parse_numbered_lines(input, reading, [&](LineWords& words, NumberBatch& batch) {
            if (words.peek() == '%' || words.peek() == '#') return false;
            const Id row = words.next_vertex(vertices);
            const Id column = words.next_vertex(vertices);
            const bool zero =
                values > 0 && is_zero(words.next()) && (values == 1 || is_zero(words.next()));
            if (zero && !has_zeros) has_zeros = true;
            if (!zero || !reading.options.skip_zeros) batch.add(row, column);
            return true;
        });
    if (entries != declared) {
        input.fail(fmt::format(
            "the header declares {} entries, and the file has {}; {}", declared, entries,
            entries < declared ? "it may be cut short, so download or copy it again"
                               : "repair the header"));
    }
    if (has_zeros && !reading.options.skip_zeros) {
        reading.monitor.warn(fmt::format(
            "{}: stored zeros were read as edges; --skip-zeros drops them", input.stream.name()));
    }
}

}  // namespace trilith
