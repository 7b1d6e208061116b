#include "io/read/layout/footers.h"

#include "io/read/spelling/id_syntax.h"
#include "io/read/text/lines.h"

namespace trilith {
namespace {

bool is_footer(std::string_view line, std::string_view first_field) {
    const std::string lower = lowercase(line.substr(0, 64));
    const auto words = split(lower, " ()");
    const bool is_sentence =
        words.size() > 2 && is_among(words[0], "exported generated printed") &&
        (is_among(words[1], "on at by from") || std::ranges::any_of(lower, is_digit));
    constexpr std::string_view kOpenings =
        "record count|total records|total rows|closing balance|ending balance|end of report|end of "
        "file";
    const auto opens_it = [&](std::string_view opening) { return lower.starts_with(opening); };
    const bool is_caption = !words.empty() && is_among(words[0], "note: source: error:");
    return ends_with_sum_label(first_field) || is_among(first_field, "TRAILER EOF Count") ||
           is_sentence || is_caption || std::ranges::any_of(split(kOpenings, "|"), opens_it) ||
           (words.size() > 1 && words[0] == "page" && is_digit(words[1][0]) &&
            contains(lower, " of ")) ||
           (words.size() > 1 && all_digits(words[0]) && is_among(words[1], "row rows records"));
}

}  // namespace

bool ends_with_sum_label(std::string_view cell) {
    static const MissingWords labels =
        MissingWords(std::vector<std::string>()).with(split(lowercase(kSumLabels), "|"));
    if (cell.ends_with(':')) cell.remove_suffix(1);
    return labels.has(lowercase(cell.substr(cell.rfind(' ') + 1, 15)));
}

size_t start_of_footers(std::string_view rows, const Dialect& dialect) {
    constexpr size_t kMostLines = 4;
    size_t start = rows.size();
    RowSplitter splitter(dialect);
    for (size_t lines = 0; lines < kMostLines; ++lines) {
        const size_t end = rows.substr(0, start).find_last_not_of(" \t\r\n,;|") + 1;
        if (end == 0) break;
        const std::string_view above = rows.substr(0, rows.find_last_of("\r\n", end - 1) + 1);
        const std::string_view line = rows.substr(above.size(), end - above.size());
        const auto is_vertex = [&](std::string_view field) {
            return !looks_numeric(field) && occurrences_in(above, field) > 0;
        };
        // A line with an odd number of quotes ends a quoted field, and is no row.
        std::string_view rest = line;
        if (splitter.take_row(rest) != RowSplitter::Kind::kData ||
            std::ranges::count(line, dialect.quote) % 2 != 0 ||
            !is_footer(line, splitter.field(0)) || is_vertex(splitter.field(0)) ||
            is_vertex(splitter.field(1)))
            break;
        start = above.size();
    }
    return start;
}

RowFault sum_fault(std::string_view label) {
    const std::string cause = fmt::format("{} seems to label a sum; give {} if it is a name",
                                          excerpt(label), option("ids", "text"));
    if (!is_among(label, kWeakSumLabels)) return {cause};
    return {fmt::format("{}, or leave such rows out with {}", cause, option("where")),
            RowFault::kDoubt};
}

std::string footer_fault(std::string_view row) {
    return fmt::format("the row {} is no edge; remove it, or give {} if it is", excerpt(row),
                       option("ids", "text"));
}

}  // namespace trilith
