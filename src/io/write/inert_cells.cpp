#include "io/write/inert_cells.h"

#include "runtime/errors.h"

namespace trilith {
namespace {

// No byte becomes more than four, so there is room.
template <const Format& kFormat>
char* escaped_text(char* to, Name id) {
    return copy_name(to, printable({to, kFormat.text(to, id)}));
}

bool has_call_or_pipe(std::string_view text) { return contains(text, "(") || contains(text, "|"); }

bool is_formula(std::string_view cell) {
    if (cell.starts_with('"')) cell.remove_prefix(1);
    return cell.starts_with('=') ||
           (!cell.empty() && contains("+-@", cell.substr(0, 1)) && has_call_or_pipe(cell));
}

}  // namespace

Format for_terminal(const Format& format) {
    Format shown = format;
    if (&format == &kTsv) shown.text = escaped_text<kTsv>;
    if (&format == &kCsv) shown.text = escaped_text<kCsv>;
    if (&format == &kExcel) shown.text = escaped_text<kExcel>;
    if (&format == &kJsonLines) shown.text = escaped_text<kJsonLines>;
    return shown;
}

void refuse_formulas(std::string_view rows) {
    if (!contains(rows, "=") && !has_call_or_pipe(rows)) return;
    bool is_quoted = false;
    for (size_t begin = 0, end = 0; end < rows.size(); ++end) {
        is_quoted ^= rows[end] == '"';
        if (is_quoted || (rows[end] != ',' && !is_line_end(rows[end]))) continue;
        if (const std::string_view cell = rows.substr(begin, end - begin); is_formula(cell)) {
            throw InputError(fmt::format(
                "a spreadsheet would run the cell {} as a formula; give {} to keep it as text "
                "there, or {} to write it as it is",
                excerpt(cell), option("output-format", "excel"), option("output-format", "csv")));
        }
        begin = end + 1;
    }
}

}  // namespace trilith
