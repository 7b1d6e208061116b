// Reads a line as a condition on a table and on a triangle, and tries it on the lines after it.
#include "analysis/columns/row_layout.h"
#include "analysis/columns/wanted_columns.h"
#include "io/read/conditions/condition.h"
#include "io/read/table/column_names.h"
#include "io/read/text/lines.h"

namespace trilith {
namespace {

void try_on_table(std::string_view text, std::span<const Cell> cells, bool is_odd) {
    const std::vector<std::string> names = {"a", "b"};
    const ColumnStyle style{style_of_values(cells, is_odd, {}),
                            {is_odd ? "%d/%m/%Y" : "", orders_of_dates(cells, 7)}};
    size_t slots = 0;
    const Condition condition(text, {{.names = names,
                                      .has =
                                          [&](const std::string& word) {
                                              return find_column(names, word) < names.size() &&
                                                     find_column(names, word);
                                          },
                                      .use = [&](const Term& /*word*/) { return slots++ % 2; }},
                                     [&](size_t /*slot*/) {
                                         return FilteredTable::Slot{CellType::kBare, cells, style};
                                     }});
    std::vector<TableRows::Column> row(2);
    for (size_t i = 1; i < cells.size(); ++i) {
        row[0][0] = cells[i - 1];
        row[1][0] = cells[i];
        try {
            condition.holds_for(row, 0, MissingWords());
        } catch (const RowFault&) {
        }
    }
}

void try_on_triangle(const std::string& text, uint64_t word) {
    const InputOptions options{.question = std::make_shared<Question>(
                                   Question{.selection = {.within = "1", .having = text}})};
    const WantedColumns wanted(options);
    const PreparedGraph graph{.columns = {true}, .events = Events{{3, true}, ValueKind::kSigned}};
    RowLayout layout(timed_table(graph.columns, *graph.events), {}, {"", Field::Type::kText});
    layout.set_by(text, graph);
    std::vector<Cell> cells(layout.size());
    layout.fill({{0, word, ~word, scramble(word), kTopBit, word, UINT64_MAX}}, {{"x", "y", "z"}},
                {.ids = true}, cells);
    std::string key;
    layout.by().value().value_for(cells).append_falling_key(key);
}

}  // namespace
}  // namespace trilith

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
    using namespace trilith;
    std::string_view rest(reinterpret_cast<const char*>(data), size);
    const std::string text(take_line(rest));
    std::vector<Cell> cells;
    while (!rest.empty()) cells.push_back(Cell::of_bytes(CellType::kBare, take_line(rest)));
    try {
        size % 2 == 0 ? try_on_table(text, cells, size % 3 == 0)
                      : try_on_triangle(text, scramble(size));
    } catch (const UsageError&) {
    }
    return 0;
}
