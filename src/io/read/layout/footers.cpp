#include "io/read/layout/footers.h"

#include "io/read/text/lines.h"

namespace trilith {
namespace {

bool is_footer(std::string_view line) {
    const std::string lower = lowercase(line.substr(0, 64));
    const auto words = split(lower, " \t,;|:.\"()*");
    if (words.size() < 2) return false;
    return names_a_total(words[0]) || is_among(words[0], "trailer exported generated printed") ||
           (words[0] == "grand" && words[1] == "total") ||
           (words.size() > 2 && words[0] == "end" && words[1] == "of") ||
           (all_digits(words[0]) && is_among(words[1], "row rows records"));
}

}  // namespace

bool names_a_total(std::string_view cell) {
    return is_among(lowercase(cell.substr(cell.rfind(' ') + 1)),
                    "total totals subtotal totale totaal summe gesamt gesamtsumme");
}

size_t start_of_footers(std::string_view rows, const Dialect& dialect) {
    size_t start = rows.size();
    for (size_t end = 0; (end = rows.substr(0, start).find_last_not_of(" \t\r\n,;|") + 1) > 0;) {
        const std::string_view above = rows.substr(0, rows.find_last_of("\r\n", end - 1) + 1);
        std::string_view line = rows.substr(above.size(), end - above.size());
        // The last line of a quoted field is no row.
        if (!is_footer(line) || std::ranges::count(line, dialect.quote) % 2 != 0) break;
        RowSplitter splitter(dialect);
        splitter.take_row(line);
        if (!all_digits(splitter.field(0)) && mentions_in(above, splitter.field(0)) > 0) break;
        start = above.size();
    }
    return start;
}

std::string footer_fault(std::string_view row) {
    return fmt::format("the row {} is no edge; remove it, or give {} if it is", excerpt(row),
                       option("ids", "text"));
}

}  // namespace trilith
